"""The image filter."""

from ..designs import Line, Table


def image(size: int, line_width: int = 1920) -> str:
    return f"median2d --size {size} --line-width {line_width}"


TABLES = [
    Table(
        "median2d",
        "Image filter",
        [
            Line("image 3x3", image(3), {"lc": 700, "bram": 8, "fmax_mhz": 130}, headline=True),
            Line("image 5x5", image(5), {"lc": 2400, "bram": 16, "fmax_mhz": 125}),
            Line("image 7x7", image(7, 1024), {"fmax_mhz": 90}),
            Line("image 3x3, 4 pixels", f"{image(3)} --pixels 4", {"lc": 3}, relative_to=image(3)),
            Line(
                "Bayer defects 3x3",
                "median2d --width 10 --line-width 1920 --bayer --defects 64",
                {"lc": 1500, "bram": 20, "fmax_mhz": 130},
            ),
        ],
    ),
]
