"""The running median under `--optimize area --latency 1`."""

from ..designs import QUICKEST, Line, Table, bare

TITLE = "Median, smallest at a latency of 1"


def quickest(window: int, width: int, **goals: float) -> Line:
    return Line(f"median {window}x{width}, latency 1", bare(window, width, QUICKEST), goals or None)


TABLES = [
    Table(
        "latency-xilinx",
        TITLE,
        [quickest(9, 8, slices=27, levels=4), quickest(31, 16, slices=140, levels=5)],
        "xilinx",
    ),
    Table("latency-ecp5", TITLE, [quickest(9, 8), quickest(31, 16)], "ecp5"),
    Table("latency-intel", TITLE, [quickest(9, 8), quickest(31, 16)], "intel"),
]
