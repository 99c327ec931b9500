"""Choosing the column that holds the signal."""

import re
from pathlib import Path

import numpy as np

from ...golden.errors import Refusal
from .layout import Layout
from .numbers import kind_of
from .recording import channel_index, list_columns

# A column that rises for this long does not do so by chance.
STEADY_ROWS = 16

_UNIT_SUFFIX = r"(?:\s*[(\[].*|[\s_/]*(?:in )?(?:[mµμun]?s|sec|secs|seconds|utc))?"
_CLOCK_NAME = re.compile(
    r"(?:time|time[ _]?stamp|date(?:[ _]?time)?|elapsed(?:[ _]time)?|zeit|temps|tiempo|seconds?"
    rf"|index|idx|frame|x-axis|unnamed: 0|sample[ _]?(?:index|number|no\.?)){_UNIT_SUFFIX}",
    re.IGNORECASE,
)
# These name a time only if the values rise, and those an index only if they rise evenly.
_RISING_NAME = re.compile(rf"(?:t|.*time.*|[mµμun]?s|sec|seconds?){_UNIT_SUFFIX}", re.IGNORECASE)
_COUNTER_NAME = re.compile(
    r"[nikx#]|(?:\w+[ _])?(?:no\.?|nr\.?|id|idx|index|number|#)"
    r"|row|ping|samples?|sequence|step|tick|cycle",
    re.IGNORECASE,
)


def choose_column(path: Path, layout: Layout, column: str | None) -> int:
    """The column that was asked for, or the only numeric one that is not a time or an index."""
    names = layout.names
    if column is not None:
        return channel_index(path, column, names)
    if len(names) == 1:
        return 0
    numeric = [index for index in range(len(names)) if _is_numeric(layout, index)]
    signals = [index for index in numeric if not _is_axis(layout, index)]
    if not signals and len(numeric) > 1 and not _CLOCK_NAME.fullmatch(names[numeric[-1]]):
        signals = numeric[1:]  # Such as index and sample, where the samples happen to rise.
    if len(signals) == 1:
        return signals[0]
    if not signals:
        listed = list_columns(names, range(len(names)))
        raise Refusal(
            f"{path} has no column of plain numbers but a time or an index: correct the data, "
            f"or pick one with --column, from {listed}"
        )
    unnamed_pair = layout.delimiter == "," and len(names) == 2 and not layout.has_header
    raise Refusal(
        f"{path} has several numeric columns: pick one with --column, from "
        + list_columns(names, numeric)
        + ("; or give --decimal comma, if the commas mark decimals" if unnamed_pair else "")
    )


def _is_numeric(layout: Layout, index: int) -> bool:
    cells = layout.column(index)
    kinds = [kind_of(cell) for cell in cells if cell]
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
    try:
        steps = np.diff([float(cell.replace(",", ".")) for cell in layout.column(index)])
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
