"""Telling the columns that hold signals from times, indices and labels."""

import re

import numpy as np

from .layout import Layout

# A column that rises for this many rows is unlikely to do so by chance.
STEADY_ROWS = 16

_UNIT_SUFFIX = r"(?:\s*[(\[].*|[\s_/]*(?:in )?(?:[mµμun]?s|sec|secs|seconds|utc))?"
_CLOCK_NAME = re.compile(
    r"(?:time|time[ _]?stamp|date(?:[ _]?time)?|elapsed(?:[ _]time)?|zeit|temps|tiempo|seconds?"
    rf"|index|idx|frame|x-axis|unnamed: 0|sample[ _]?(?:index|number|no\.?)){_UNIT_SUFFIX}",
    re.IGNORECASE,
)
# Names that mean a time only if the values rise.
_RISING_NAME = re.compile(rf"(?:t|.*time.*|[mµμun]?s|sec|seconds?){_UNIT_SUFFIX}", re.IGNORECASE)
# Names that mean an index only if the values rise evenly.
_COUNTER_NAME = re.compile(
    r"[nikx#]|(?:\w+[ _])?(?:no\.?|nr\.?|id|idx|index|number|#)"
    r"|row|ping|samples?|sequence|step|tick|cycle",
    re.IGNORECASE,
)


def find_signals(layout: Layout) -> tuple[list[int], list[int]]:
    """Two lists of positions: the numeric columns without times and indices, and with them."""
    names = layout.names
    if len(names) == 1:
        return [0], [0]
    numeric = [index for index in range(len(names)) if _is_numeric(layout, index)]
    signals = [index for index in numeric if not _is_axis(layout, index)]
    if not signals and len(numeric) > 1 and not _CLOCK_NAME.fullmatch(names[numeric[-1]]):
        signals = numeric[1:]  # Such as index and sample, where the samples happen to rise.
    return signals, numeric


def names_an_axis(name: str) -> bool:
    """Whether this name leaves no doubt that a rising column is a time or an index."""
    patterns = (_CLOCK_NAME, _RISING_NAME, _COUNTER_NAME)
    return name.lower() != "x" and any(pattern.fullmatch(name) for pattern in patterns)


def _is_numeric(layout: Layout, index: int) -> bool:
    cells = layout.column(index)
    kinds = [layout.kind_of(cell) for cell in cells if cell]
    if not layout.names[index] and 2 * len(kinds) < len(cells) and not _is_last(layout, index):
        return False  # Some oscilloscopes put their settings beside the first rows.
    return "number" in kinds and kinds.count("number") + kinds.count("gap") >= len(kinds) / 2


def _is_last(layout: Layout, index: int) -> bool:
    return index == len(layout.names) - 1


def _is_axis(layout: Layout, index: int) -> bool:
    """Whether the column is plainly a time or an index."""
    name = layout.names[index]
    if _CLOCK_NAME.fullmatch(name):
        return True
    rows = [row for row in layout.rows if not layout.fault_of(row)]
    cells = [row[index] if index < len(row) else "" for row in rows]
    try:
        with np.errstate(invalid="ignore"):  # Two infinities have no difference.
            steps = np.diff([float(cell.replace(",", ".")) for cell in cells])
    except ValueError:
        return False
    if (steps <= 0).any():
        return False
    if any(_RISING_NAME.fullmatch(label.strip("()[]")) for label in (name, layout.units[index])):
        return True
    is_even = not len(steps) or np.ptp(steps) <= 0.01 * steps.mean()
    if _COUNTER_NAME.fullmatch(name) or (layout.has_header and not name and index == 0):
        return bool(is_even or len(steps) >= STEADY_ROWS)
    if _is_last(layout, index) or any(_is_numeric(layout, other) for other in range(index)):
        return False
    if len(steps) < STEADY_ROWS:
        return bool(is_even and not name and len(steps) > 1)
    return bool(not name or np.ptp(steps) <= 0.5 * steps.mean())  # Printed times are rounded.
