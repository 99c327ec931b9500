"""The table of borders."""

from ...golden.configs.median import MedianConfig
from .base import Border
from .blocks import Decimate, HeldBlocks, InterpolatedBlocks
from .bypassing import Hold, Pass
from .folding import Folded
from .padding import Constant, Nearest, Shrink, Valid

BORDERS: dict[str, type[Border]] = {
    "nearest": Nearest,
    "reflect": Folded,
    "mirror": Folded,
    "constant": Constant,
    "pass": Pass,
    "hold": Hold,
    "shrink": Shrink,
    "valid": Valid,
}
BLOCKS: dict[str, type[Border]] = {
    "decimate": Decimate,
    "hold": HeldBlocks,
    "linear": InterpolatedBlocks,
}


def border_for(config: MedianConfig) -> type[Border] | None:
    """The stage around the engine, if it needs one."""
    if config.block != "off":
        return BLOCKS[config.block]
    if not config.framed:
        return None
    return BORDERS[config.border] if config.window > 1 else Valid
