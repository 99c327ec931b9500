"""Size and depth in generic CMOS gates, independent of any device."""

import json
import re

from .circuit import Circuit, Figures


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
    """`gates` counts two-input NANDs and NORs, inverters and flip-flops, one each."""
    mapping = """abc -g cmos2
opt_clean
tee -q -a figures.txt stat -json -tech cmos
tee -q -a figures.txt ltp -noff
"""
    text = circuit.synthesize(logic_script(circuit.top) + mapping, "figures.txt").text()
    coarse, mapped = statistics_in(text)
    return {
        "gates": mapped["num_cells"],
        "ff": sum(count for cell, count in mapped["num_cells_by_type"].items() if "DFF" in cell),
        "transistors": int(mapped["estimated_num_transistors"]),
        "memory_bits": coarse["num_memory_bits"],
        "depth": max(0, int(re.findall(r"\(length=(-?\d+)\)", text)[0])),
    }
