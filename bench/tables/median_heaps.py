"""The running median under `--optimize area`, at a few clocks for each sample."""

from ..designs import Line, Table, bare

TITLE = "Median, at 4 to 16 clocks a sample"


def within(window: int, interval: int, headline: bool = False, **goals: float) -> Line:
    design = bare(window, 16, f"--optimize area --interval {interval}")
    label = f"median {window}x16, within {interval} clocks"
    return Line(label, design, goals or None, headline=headline)


TABLES = [
    Table("heaps", TITLE, [within(127, 16, headline=True, area=1250, fmax_mhz=95)]),
    Table(
        "heaps-xilinx",
        TITLE,
        [
            within(127, 4, slices=210, bram=0, levels=5),
            within(1023, 4, slices=420, bram=4, levels=6.5),
            within(101, 16, slices=70, bram=0, levels=6),
        ],
        "xilinx",
    ),
    Table(
        "heaps-ecp5",
        TITLE,
        [within(127, 4), within(1023, 4), within(101, 16), within(127, 16)],
        "ecp5",
    ),
]
