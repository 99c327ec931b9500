"""The running median."""

from ..designs import Line, Table, bare, framed


def auto(window: int, width: int, merit: int | None = None, headline: bool = False) -> Line:
    goals = {"merit": float(merit)} if merit else None
    return Line(f"median {window}x{width}", bare(window, width), goals, headline=headline)


RATES = [
    Line(
        "median 1023x16, within 64 clocks",
        bare(1023, 16, "--interval 64"),
        {"lc": 700, "bram": 12, "fmax_mhz": 100},
    ),
    Line(
        "median 9x16, 64 channels",
        f"{framed(9, 16)} --channels 64",
        {"area": 4000, "fmax_mhz": 130, "interval": 1},
        headline=True,
    ),
    Line(
        "median 201x12, 12 channels, within 1,000 clocks",
        f"{framed(201, 12)} --channels 12 --interval 1000",
        {"lc": 400, "bram": 24, "fmax_mhz": 100},
    ),
    Line("median 9x12, 8 lanes", bare(9, 12, "--lanes 8"), {"area": 3200, "fmax_mhz": 140}),
    Line("residual 9x16", f"{framed(9, 16)} --residual"),
]

TABLES = [
    Table(
        "median-auto",
        "Median, automatic engine",
        [
            auto(3, 8, 2400, headline=True),
            auto(5, 8),
            auto(9, 8, 450, headline=True),
            auto(9, 16, 250),
            auto(15, 8),
            auto(20, 12),
            auto(31, 16, 75, headline=True),
            auto(63, 16, 30, headline=True),
            Line(
                "median 1023x8",
                bare(1023, 8),
                {"lc": 2000, "interval": 1, "fmax_mhz": 90},
                None,
                True,
            ),
            Line("minimum 31x16", bare(31, 16, "--rank 0")),
        ],
    ),
    Table(
        "median-axis",
        "Median, AXI4-Stream against the bare engine",
        [
            Line(f"median {n}x{w}", framed(n, w), {"fmax_mhz": 0.85}, relative_to=bare(n, w))
            for n, w in [(9, 8), (9, 16), (31, 16), (63, 16), (1023, 8)]
        ],
    ),
    Table(
        "median-thesis",
        "Median, the engines of the thesis",
        [
            Line("systolic 9x8", bare(9, 8, "--arch systolic"), {"merit": 300}),
            Line("systolic 31x16", bare(31, 16, "--arch systolic"), {"merit": 36}),
            Line(
                "comparator 255x16",
                bare(255, 16, "--arch comparator --runtime"),
                {"lc": 170, "bram": 3, "fmax_mhz": 110, "interval": 259},
            ),
        ],
    ),
    Table("median-rates", "Median, at other rates", RATES),
    Table(
        "median-rates-xilinx",
        "Median, at other rates",
        [Line(each.label, each.design) for each in RATES],
        "xilinx",
    ),
]
