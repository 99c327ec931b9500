"""Stages that give a rank engine frames and borders."""

from .base import Border, BorderSpec
from .bypassing import Hold, Pass
from .folding import Mirror, Reflect
from .padding import Constant, Nearest, Shrink, Valid

_PLAIN = {"nearest": Nearest, "reflect": Reflect, "mirror": Mirror, "pass": Pass, "hold": Hold}


def make_border(name: str, spec: BorderSpec, fill: int = 0, lower: bool = False) -> Border:
    """The stage of a `--border`. `fill` is for `Constant`, and `lower` for `Shrink`."""
    if name == "valid" or spec.window == 1:
        return Valid(spec)
    if name in _PLAIN:
        return _PLAIN[name](spec)
    return Constant(spec, fill) if name == "constant" else Shrink(spec, lower)
