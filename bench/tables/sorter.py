"""The sorter."""

from ..designs import Line, Table

TABLES = [
    Table(
        "sorter",
        "Sorter",
        [
            Line("sorter 9x8", "sorter --depth 9 --width 8", {"merit": 280}),
            Line("sorter 31x16", "sorter --depth 31 --width 16", {"merit": 40}, headline=True),
        ],
    ),
]
