"""What a topic hands back, and its forms as text and as JSON."""

import contextlib
import dataclasses
import json
import math
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...golden.windows import Samples

LISTED_VALUES = 24


@dataclass(frozen=True)
class Answer:
    """A topic's result: `text` to read, `data` for `--json`, and writers for `--plot` and `-o`."""

    text: str
    data: Mapping[str, Any]
    plot: Callable[[Path], None]
    save: Callable[[Path], None] | None = None

    def as_json(self) -> str:
        """Strict JSON. Arrays become lists, dataclasses objects, and NaN and infinity null."""
        with long_integers():
            return json.dumps(_plain(self.data), allow_nan=False)


@contextlib.contextmanager
def long_integers() -> Iterator[None]:
    """Lift Python's limit of 4,300 digits on printing an integer."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Aligned columns, the first to the left and the others to the right."""
    lines = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for first, *rest in lines
    )


def listing(values: Samples, spell: Callable[[Any], str] = str) -> str:
    """The values on one line, or only the first few if there are many."""
    shown = " ".join(map(spell, values[:LISTED_VALUES]))
    rest = len(values) - LISTED_VALUES
    return f"{shown} and {rest:,} more" if rest > 0 else shown


def counted(count: int, one: str, many: str | None = None) -> str:
    """A number with its noun, as in "1 pass" and "3 passes"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, str | int):
        return value
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind != "f":
            return value.tolist()
        # Converted through text, so that a single-precision 0.1 prints as 0.1, not 0.10000000149.
        doubles = (value.astype(str) if value.itemsize < 8 else value).astype(float)
        return np.where(np.isfinite(doubles), doubles, np.array(None)).tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return _plain(vars(value)) if dataclasses.is_dataclass(value) else value
