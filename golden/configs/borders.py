"""The rules that `--border` and `--cval` have in every core."""

import contextlib
import math
import numbers

import numpy as np

from ..errors import Refusal, require_range
from ..formats import SampleFormat
from .base import CoreConfig


def check_border(config: CoreConfig, border: str, cval: object) -> None:
    """Refuse a constant that is out of range or unused, and a border without frames.

    It also stores `config.cval` in its plain form.
    """
    sample = config.sample_format
    plain = _float_cval(cval, sample) if sample.float_type else _whole_cval(cval, sample)
    object.__setattr__(config, "cval", plain)
    if plain and border != "constant":
        raise Refusal("--cval has no effect here: add --border constant, or drop --cval")
    if not config.framed and border not in ("nearest", "valid"):
        raise Refusal(
            f"--interface valid has no frames, so no --border {border}: "
            "use --interface axis, or drop --border"
        )


def _whole_cval(cval: object, sample: SampleFormat) -> int:
    if isinstance(cval, float) and cval == 0:  # The command line reads -0 as a float.
        return 0
    if not isinstance(cval, numbers.Integral):
        raise Refusal(
            f"--cval {cval!r} has the wrong type: give a whole number, as the samples are"
        )
    require_range("--cval", int(cval), *sample.range)
    return int(cval)


def _float_cval(cval: object, sample: SampleFormat) -> float | str:
    """A float; but text for -0.0, infinities and NaNs, which JSON or `==` would lose."""
    with contextlib.suppress(TypeError, ValueError, OverflowError):
        value = float(cval)  # type: ignore[arg-type]
        is_negative = math.copysign(1, value) < 0
        if not math.isfinite(value) or (value == 0 and is_negative):
            return "-" * is_negative + str(abs(value))
        if np.isfinite(sample.to_floats(sample.from_floats([value]))).all():
            return value
    raise Refusal(
        f"--cval {cval!r} is no number that --float {sample.float_type} holds: "
        "give a smaller one, or inf, -inf, nan or -nan"
    )
