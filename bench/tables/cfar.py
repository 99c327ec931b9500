"""The CFAR detectors."""

from ..designs import Line, Table


def cfar(method: str, train: int, area: int, mhz: int, headline: bool = False) -> Line:
    design = f"cfar --train {train} --guard 2 --width 16 --method {method}"
    goals: dict[str, float] = {"area": area, "fmax_mhz": mhz}
    return Line(f"CFAR {method}, {2 * train} cells of 16 bits", design, goals, headline=headline)


TABLES = [
    Table(
        "cfar",
        "CFAR detector",
        [
            cfar("os", 8, 1600, 110, headline=True),
            cfar("os", 16, 3400, 100),
            cfar("ca", 16, 1000, 120),
            Line(
                "CFAR os, 16 cells of 16 bits, no noise",
                "cfar --train 8 --guard 2 --width 16 --no-noise",
                {"area": 950, "fmax_mhz": 140},
            ),
            Line(
                "CFAR os, 128 cells of 16 bits, no noise",
                "cfar --train 64 --guard 4 --width 16 --no-noise",
                {"area": 3400, "fmax_mhz": 120},
            ),
            Line(
                "map CFAR os, 9x9 cells of 16 bits, no noise",
                "cfar2d --train 3 --guard 1 --width 16 --line-width 128 --no-noise",
                {"lc": 2500, "bram": 9, "fmax_mhz": 125},
            ),
            Line(
                "map CFAR ca, 13x21 cells of 16 bits",
                "cfar2d --train 4x8 --guard 2 --width 16 --line-width 128 --method ca",
                {"lc": 1600, "bram": 16, "fmax_mhz": 115},
            ),
        ],
    ),
]
