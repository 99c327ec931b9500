"""Which pixels of a rectangular window take part in the ranking."""

import re

import numpy as np
from numpy.typing import NDArray

from .errors import Refusal

SHAPES = ("square", "cross", "x", "diamond", "disk", "ring")

WindowSize = int | str | tuple[int, int]
Footprint = NDArray[np.bool_]


def parse_pair(size: WindowSize, flag: str) -> tuple[int, int]:
    """Rows and columns from 3, "3", "3x5" or (3, 5), as given to the option `flag`."""
    text = "x".join(map(str, size)) if isinstance(size, tuple | list) else str(size)
    match = re.fullmatch(r"\s*(\d{1,9})\s*(?:[x\u00d7]\s*(\d{1,9})\s*)?", text, re.IGNORECASE)
    if not match:
        raise Refusal(f"{flag} {text!r} is not a size: give one number, or rows by columns as 3x5")
    return int(match[1]), int(match[2] or match[1])


def pair_text(rows: int, columns: int) -> str:
    """The shortest text that `parse_pair` reads as these."""
    return str(rows) if rows == columns else f"{rows}x{columns}"


def parse_size(size: WindowSize) -> tuple[int, int]:
    """The rows and columns of a window. Both must be odd."""
    rows, columns = parse_pair(size, "--size")
    if not rows % 2 or not columns % 2:
        raise Refusal(
            f"--size {pair_text(rows, columns)} has no centre pixel: give odd numbers, "
            f"as in {rows | 1}x{columns | 1}"
        )
    return rows, columns


def footprint(size: WindowSize, shape: str = "square") -> Footprint:
    """The shape, stretched to touch all four sides of the window, as SciPy takes a footprint.

    `diamond` and `disk` are scikit-image's. `ring` is the disk less the next smaller disk.
    """
    rows, columns = parse_size(size)
    above, beside = rows // 2, columns // 2
    y, x = np.abs(np.mgrid[-above : above + 1, -beside : beside + 1])

    def ellipse(a: int, b: int) -> Footprint:
        inside: Footprint = ((y * b) ** 2 + (x * a) ** 2 <= (a * b) ** 2) & (y <= a) & (x <= b)
        return inside

    shapes: dict[str, Footprint] = {
        "square": np.ones((rows, columns), dtype=bool),
        "cross": (y == 0) | (x == 0),
        "x": 2 * np.abs(y * beside - x * above) < max(above, beside, 1),
        "diamond": y * beside + x * above <= above * beside,
        "disk": ellipse(above, beside),
        "ring": ellipse(above, beside) & ~ellipse(above - 1, beside - 1),
    }
    if shape not in shapes:
        raise Refusal(f"--shape {shape!r} is unknown: choose from {', '.join(SHAPES)}")
    return shapes[shape]
