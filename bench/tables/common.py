"""The baselines on the iCE40, and one set of designs on each of the other chips."""

from ..designs import COMPARED, Line, Table, bare, baselines

ON_OTHER_CHIPS = {
    "median 9x8": bare(9, 8),
    "median 31x16": bare(31, 16),
    "systolic 9x8": bare(9, 8, "--arch systolic"),
    "systolic 31x16": bare(31, 16, "--arch systolic"),
    "sorter 31x16": "sorter --depth 31 --width 16",
    "CFAR os, 16 cells of 16 bits": "cfar --train 8 --guard 2 --width 16 --method os",
}


def on_chip(target: str, keys: tuple[str, ...], goals: dict[str, tuple[float, ...]]) -> Table:
    """The same designs on another chip. `goals` bounds the figures `keys`, by label."""
    lines = [
        Line(label, design, dict(zip(keys, goals.get(label, ()), strict=False)))
        for label, design in ON_OTHER_CHIPS.items()
    ]
    return Table(f"common-{target}", "Common sizes", lines + baselines(COMPARED), target)


TABLES = [
    Table("baselines", "Baselines", baselines([(3, 8), (9, 8), (9, 16), (31, 16), (63, 16)])),
    on_chip("ecp5", (), {}),
    on_chip(
        "xilinx",
        ("slices", "levels", "bram"),
        {
            "median 9x8": (32, 3, 0),
            "median 31x16": (180, 4, 0),
            "systolic 31x16": (330, 4, 0),
            "sorter 31x16": (280, 4, 0),
            "CFAR os, 16 cells of 16 bits": (150, 4, 0),
        },
    ),
    on_chip("gowin", (), {}),
    on_chip("intel", (), {}),
    on_chip(
        "gates",
        ("total_transistors", "total_depth"),
        {
            "median 9x8": (8000, 14),
            "median 31x16": (46_000, 18),
            "systolic 31x16": (55_000, 21),
            "sorter 31x16": (44_724, 21),
            "CFAR os, 16 cells of 16 bits": (52_000, 24),
        },
    ),
]
