"""Stages that give a rank engine frames and borders."""

from collections.abc import Callable

from .base import Border, BorderSpec
from .bypassing import Hold, Pass
from .folding import Mirror, Reflect
from .padding import Constant, Nearest, Shrink, Valid

#: How to make the stage of each `--border`, from the arguments of `make_border`.
_BORDERS: dict[str, Callable[[BorderSpec, int, bool], Border]] = {
    "nearest": lambda spec, fill, lower: Nearest(spec),
    "reflect": lambda spec, fill, lower: Reflect(spec),
    "mirror": lambda spec, fill, lower: Mirror(spec),
    "constant": lambda spec, fill, lower: Constant(spec, fill),
    "pass": lambda spec, fill, lower: Pass(spec),
    "hold": lambda spec, fill, lower: Hold(spec),
    "shrink": lambda spec, fill, lower: Shrink(spec, lower),
    "valid": lambda spec, fill, lower: Valid(spec),
}


def make_border(name: str, spec: BorderSpec, fill: int = 0, lower: bool = False) -> Border:
    """The stage of a `--border`. A window of 1 never overhangs, so it needs no padding.

    `fill` is the order key of `--cval`, and `lower` says that `--even` is `lower`.
    """
    return _BORDERS[name if spec.window > 1 else "valid"](spec, fill, lower)
