"""Area and energy in standard cells. The goals are for SkyWater's 130 nm high-density library."""

from ..designs import COMPARED, Line, Table, bare, baselines


def median(window: int, width: int, aim: str | None, **goals: float) -> Line:
    """The median under `--optimize aim`, or as plain `auto` builds it."""
    label = f"median {window}x{width}" + f", least {aim}" * bool(aim)
    return Line(label, bare(window, width, f"--optimize {aim}" * bool(aim)), goals or None)


TABLES = [
    Table(
        "cells",
        "Common sizes",
        [
            median(9, 8, "energy", total_cell_area=7000, total_delay_ns=2.44, energy_pj=8.7),
            median(31, 16, "energy", total_cell_area=33_000, total_delay_ns=3.3, energy_pj=30),
            median(9, 8, "area"),
            median(31, 16, "area", total_cell_area=31_000, total_delay_ns=8),
            median(9, 8, None),
            median(31, 16, None),
            Line("sorter 31x16", "sorter --depth 31 --width 16"),
            Line("CFAR os, 16 cells of 16 bits", "cfar --train 8 --guard 2 --width 16 --method os"),
            *baselines(COMPARED),
        ],
        "liberty",
    )
]
