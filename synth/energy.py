"""Energy for each input word: the transitions of the mapped gates, at the library's prices."""

import functools
from collections import Counter, defaultdict
from typing import Protocol

from ..host.process import ToolFailure
from .cells import Cells
from .circuit import Circuit, Figures
from .gate_model import gate_model, net_name
from .gated import GatedDesign, Net
from .liberty import Library, period_of

#: A larger design would be mapped and simulated for hours, and a chip would have macros.
MOST_RAM_BITS = 1 << 17
ENERGY_FIGURES = ("total_cell_area", "total_delay_ns", "leakage_nw", "energy_pj")


class Workload(Protocol):
    """Input for one design, and the means to simulate it. This folder has no simulator."""

    @property
    def name(self) -> str:
        """What the input is."""

    @property
    def words(self) -> int:
        """The input words during which transitions are counted."""

    def transitions(self, model: str) -> dict[str, int]:
        """Those of each wire of the module `gates`. Raises `ToolFailure` if an output is wrong."""


def energy_figures(
    circuit: Circuit, library: Library, workload: Workload, memory_bits: int
) -> Figures:
    """`energy_pj` is for one input word, and `clock_energy_pj` is the clock nets' share of it."""
    if memory_bits > MOST_RAM_BITS:
        note = f"no energy: RAM from flip-flops is limited to {MOST_RAM_BITS:,} bits"
        return dict.fromkeys(ENERGY_FIGURES) | {"note": note}
    try:
        cells = _cells_of(library)
        design = GatedDesign(circuit, cells, library.text)
        model, prices = gate_model(design), transition_energies(design, cells)
        leakage = sum(cells.leakage(each.cell) for each in design.instances)
    except (LookupError, ValueError) as error:
        raise ToolFailure(f"cannot read the cells of library {library.name}: {error!r}") from error
    counts = workload.transitions(model)
    spent = {net: price * counts[net_name(net)] for net, price in prices.items()}
    in_clocks = sum(spent.get(net, 0) for net in design.clock_nets)
    # A timing analyser would let a separate latch borrow time, and so hide the enable's path.
    can_time = design.integrated or not design.clock_gates
    delay = period_of(design.netlist, circuit.top, library, design.digest) if can_time else None
    figures: Figures = {
        "total_cell_area": round(sum(each.cell.area for each in design.instances), 3),
        "total_delay_ns": delay,
        "clock_gates": design.clock_gates,
        "leakage_nw": _rounded(leakage * 1e9),
        "energy_pj": _rounded(sum(spent.values()) / workload.words * 1e12),
        "clock_energy_pj": _rounded(in_clocks / workload.words * 1e12),
        "stimulus": workload.name,
        "stimulus_words": workload.words,
    }
    if not design.can_gate:
        figures["note"] = "no clock gates: the library has none, nor a latch and an AND"
    return figures


def transition_energies(design: GatedDesign, cells: Cells) -> dict[Net, float]:
    """Joules for one transition of each net: to charge its pins, and within the cells on it."""
    farads: dict[Net, float] = defaultdict(float)
    pins: dict[Net, Counter[tuple[str, str]]] = defaultdict(Counter)
    for cell, nets in design.instances:
        for pin, net in nets.items():
            if isinstance(net, int):
                pins[net][cell.name, pin] += 1
                farads[net] += cells.capacitance(cell, pin) if pin in cell.inputs else 0

    @functools.cache
    def internal(name: str, pin: str, load: float) -> float:
        return cells.internal_energy(cells.by_name[name], pin, load)

    return {
        net: load * cells.volts**2 / 2
        + sum(count * internal(*pin, load) for pin, count in pins[net].items())
        for net, load in farads.items()
    }


@functools.lru_cache(maxsize=1)
def _cells_of(library: Library) -> Cells:
    return Cells(library.text)


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
