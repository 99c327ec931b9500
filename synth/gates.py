"""Size and depth in generic CMOS gates, independent of any device."""

import json
import re

from .circuit import Circuit, Figures

#: Up to this many bits in all, a chip might build a design's RAMs from flip-flops.
SMALL_RAM_BITS = 16_384

_MAPPING = "abc -g cmos2\nopt_clean\n"
_COUNTING = "tee -q -a figures.txt stat -json -tech cmos\ntee -q -a figures.txt ltp -noff\n"


def logic_script(top: str) -> str:
    """Yosys commands that leave unmapped logic and plain flip-flops, and start `figures.txt`.

    A chip would use RAM macros, so each RAM is counted in bits and its pins become ports.
    """
    return f"""synth -flatten -top {top} -run :fine
memory_map -rom-only
memory_unpack
tee -q -o figures.txt stat -json
memory_collect
rename -enumerate -pattern ram% t:$mem_v2
expose -evert -sep _ t:$mem_v2
synth -noabc -top {top} -run fine:check
delete t:$scopeinfo
dffunmap
"""


def statistics_in(text: str) -> list[Figures]:
    """The totals of each `stat -json` in a log."""
    starts = [match.start() for match in re.finditer(r"^\{", text, re.MULTILINE)]
    return [json.JSONDecoder().raw_decode(text, start)[0]["design"] for start in starts]


def gate_figures(circuit: Circuit) -> Figures:
    """`gates` counts two-input NANDs and NORs, inverters and flip-flops, one each.

    The totals are of the whole design with its RAMs as flip-flops, if those are small.
    """
    text = circuit.synthesize(
        logic_script(circuit.top) + _MAPPING + _COUNTING, "figures.txt"
    ).text()
    coarse, mapped = statistics_in(text)
    figures = {
        "gates": mapped["num_cells"],
        "ff": sum(count for cell, count in mapped["num_cells_by_type"].items() if "DFF" in cell),
        "transistors": int(mapped["estimated_num_transistors"]),
        "memory_bits": coarse["num_memory_bits"],
        "depth": _depth_in(text),
    }
    if figures["memory_bits"] <= SMALL_RAM_BITS:
        text = circuit.synthesize(
            whole_design_script(circuit.top) + _COUNTING, "figures.txt"
        ).text()
        figures["total_transistors"] = int(statistics_in(text)[0]["estimated_num_transistors"])
        figures["total_depth"] = _depth_in(text)
    return figures


def whole_design_script(top: str) -> str:
    """Yosys commands that make gates and plain flip-flops of everything, RAMs included."""
    return f"synth -flatten -top {top}\ndelete t:$scopeinfo\ndffunmap\n{_MAPPING}"


def _depth_in(text: str) -> int:
    return max(0, int(re.findall(r"\(length=(-?\d+)\)", text)[0]))
