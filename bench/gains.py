"""How a bare median or word sorter compares with the baselines of its size."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from rankcore.synth.circuit import Figures
from rankcore.synth.rows import OK, Row

LUTS_PER_ECP5_RAM = 434  # The LFE5U-25F has 24,288 LUTs and 56 block RAMs.
LUTS_PER_GOWIN_RAM = 332  # The GW1NR-9 has 8,640 LUTs and 26 block RAMs.
ALMS_PER_M10K = 60  # The Cyclone V 5CEA4 has 18,480 ALMs and 308 M10Ks.
SLICES_PER_XILINX_RAM = 52  # The XC7A35T has 5,200 slices and 100 block RAMs of 18 kbit.
#: What the baselines compute.
BARE = {"interface": "valid", "rank": None, "lanes": 1, "channels": 1}


class Score(NamedTuple):
    """What a target compares. A higher `value` is better."""

    name: str
    value: Callable[[Figures], float]


def _speed_per_area(luts_per_ram: int) -> Score:
    def value(figures: Figures) -> float:
        area = max(figures["lut"], figures["ff"]) + luts_per_ram * figures["bram"]
        return float(figures["fmax_mhz"] / area)

    return Score("speed per area, routed", value)


#: An estimate has no clock rate, so it compares area alone.
SCORES = {
    "ice40": Score("speed per area, routed", lambda figures: figures["merit"]),
    "ecp5": _speed_per_area(LUTS_PER_ECP5_RAM),
    "gowin": _speed_per_area(LUTS_PER_GOWIN_RAM),
    "xilinx": Score(
        "slices, estimated",
        lambda figures: 1 / (figures["slices"] + SLICES_PER_XILINX_RAM * figures["bram"]),
    ),
    "intel": Score(
        "ALMs, estimated", lambda figures: 1 / (figures["alms"] + ALMS_PER_M10K * figures["bram"])
    ),
    "gates": Score("transistors, estimated", lambda figures: 1 / figures["total_transistors"]),
    "liberty": Score("energy, before layout", lambda figures: 1 / figures["energy_pj"]),
}


def gain(row: Row, measured: Iterable[Row], *, equal_latency: bool = False) -> float | None:
    """The row's score over the best baseline's, if it is a bare core and has a baseline."""
    options = row.options
    is_bare = all(options.get(name, value) == value for name, value in BARE.items())
    if row.baseline or not is_bare or row.interval > 1:
        return None
    if row.status != OK or row.target not in SCORES:
        return None
    score = SCORES[row.target].value
    rivals = [
        score(rival.figures)
        for rival in measured
        if rival.baseline and rival.status == OK and rival.target == row.target
        if rival.core == row.core and rival.options.items() <= options.items()
        if rival.latency == row.latency or not equal_latency
    ]
    return score(row.figures) / max(rivals) if rivals else None
