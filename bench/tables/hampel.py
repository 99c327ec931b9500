"""The Hampel filter."""

from ..designs import Line, Table, framed

TABLES = [
    Table(
        "hampel",
        "Hampel filter",
        [
            Line("Hampel 9x16", framed(9, 16, "hampel"), {"area": 1750, "fmax_mhz": 120}),
            Line("Hampel 31x16", framed(31, 16, "hampel"), {"area": 3600, "fmax_mhz": 120}),
            Line(
                "Hampel 1001x16, within 1,100 clocks",
                f"{framed(1001, 16, 'hampel')} --interval 1100",
            ),
        ],
    ),
]
