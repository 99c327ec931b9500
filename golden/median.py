"""The model of the running rank-order filter."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .errors import Refusal, require_range
from .windows import Samples, as_samples, extend, midpoint, window_chunks

EVEN_RULES = ("upper", "lower", "mean")


def rank_filter(
    samples: ArrayLike,
    window: int,
    *,
    rank: int | None = None,
    even: str = "upper",
    border: str = "nearest",
    cval: float = 0,
) -> Samples:
    """Filter one frame: output n is taken over inputs n - window // 2 to n + (window - 1) // 2.

    `rank` counts from 0 at the minimum or from -1 at the maximum. Without it the output is the
    median, and `even` decides between the two middle samples of an even count.
    """
    frame = as_samples(samples)
    resolve_rank(window, rank, even, border)
    model = _BORDER_MODELS[border if len(frame) else "valid"]
    return model(frame, _Rule(window, rank, even, border, cval))


def rank_residual(samples: ArrayLike, window: int, **options: Any) -> Samples:
    """Each window's centre sample, less the result of `rank_filter` with these options.

    Integers give int64, or Python integers if a difference is too large for that.
    """
    frame = as_samples(samples)
    results = rank_filter(frame, window, **options)
    centres = frame[window // 2 :][: len(results)] if options.get("border") == "valid" else frame
    if frame.dtype.kind == "f":
        return np.asarray(centres - results)
    span = max(int(centres.max(initial=0)), int(results.max(initial=0)))
    span -= min(int(centres.min(initial=0)), int(results.min(initial=0)))
    exact = np.int64 if span < 2**63 else object
    return np.asarray(centres.astype(exact) - results.astype(exact))


def in_lanes(results: Samples, window: int, lanes: int) -> Samples:
    """The results of `border="valid"` as whole words, one in each row.

    A result is in the lane of the sample that ends its window. A word with an empty lane is lost.
    """
    aligned = results[-(window - 1) % lanes :]
    return aligned[: len(aligned) // lanes * lanes].reshape(-1, lanes)


def resolve_rank(window: int, rank: int | None, even: str, border: str = "nearest") -> int:
    """The rank counted from 0. Refuses a window, rank and rules that do not go together."""
    if window < 1:
        raise Refusal(f"--window {window} is out of range: give 1 or more")
    for flag, value, choices in (("--even", even, EVEN_RULES), ("--border", border, BORDERS)):
        if value not in choices:
            raise Refusal(f"{flag} {value!r} is unknown: choose from {', '.join(choices)}")
    median = (window - 1) // 2 if even == "lower" else window // 2
    if rank is None:
        return median
    require_range("--rank", rank, -window, window - 1)
    if rank % window != median and (even != "upper" or border == "shrink"):
        other = "--border shrink" if border == "shrink" else f"--even {even}"
        raise Refusal(f"{other} is for the median only: drop it, or drop --rank {rank}")
    return rank % window


def rank_of_rows(rows: Samples, rank: int | None, even: str) -> Samples:
    """The sample of the given rank in each row, or each row's median under `even`."""
    count = rows.shape[1]
    ordered = np.sort(rows, axis=1)
    if even == "mean":
        return midpoint(ordered[:, (count - 1) // 2], ordered[:, count // 2])
    return ordered[:, resolve_rank(count, rank, even)]


class _Rule(NamedTuple):
    """The arguments of `rank_filter`."""

    window: int
    rank: int | None
    even: str
    border: str
    cval: float

    @property
    def reach(self) -> tuple[int, int]:
        """The window's samples before its centre, and after it."""
        return self.window // 2, (self.window - 1) // 2


def _full_windows(frame: Samples, rule: _Rule) -> Samples:
    output = np.empty(max(len(frame) - rule.window + 1, 0), dtype=frame.dtype)
    for positions, rows in window_chunks(frame, rule.window):
        output[positions] = rank_of_rows(rows, rule.rank, rule.even)
    return output


def _padded(frame: Samples, rule: _Rule) -> Samples:
    return _full_windows(extend(frame, rule.reach, rule.border, rule.cval), rule)


def _passed(frame: Samples, rule: _Rule) -> Samples:
    output, inner, before = frame.copy(), _full_windows(frame, rule), rule.reach[0]
    output[before : before + len(inner)] = inner
    return output


def _held(frame: Samples, rule: _Rule) -> Samples:
    inner = _full_windows(frame, rule)
    return extend(inner, rule.reach, "nearest") if len(inner) else frame.copy()


def _shrunk(frame: Samples, rule: _Rule) -> Samples:
    output, length, (before, after) = _passed(frame, rule), len(frame), rule.reach
    for n in {*range(min(before, length)), *range(max(length - after, 0), length)}:
        present = frame[max(n - before, 0) : n + after + 1]
        output[n] = rank_of_rows(present[np.newaxis], None, rule.even)[0]
    return output


_BORDER_MODELS = {
    **dict.fromkeys(("nearest", "reflect", "mirror", "constant"), _padded),
    "pass": _passed,
    "hold": _held,
    "shrink": _shrunk,
    "valid": _full_windows,
}
BORDERS = tuple(_BORDER_MODELS)
