"""Complex samples, which have no order until one real part of them is taken."""

import dataclasses

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .source import Source
from .table import Block

COMPLEX_ADVICE = "complex samples have no order: give --part power, magnitude, real or imag"


def part_of_block(source: Source, block: Block) -> Block:
    """`take_part` of complex columns, or of two real ones that are I and Q."""
    values, gaps = block.values, block.gaps
    if values.dtype.kind == "c":
        return dataclasses.replace(block, values=take_part(source, values.real, values.imag))
    taken = take_part(source, values[..., :1], values[..., 1:])
    if gaps is None:
        return dataclasses.replace(block, values=taken)
    return dataclasses.replace(
        block,
        values=taken,
        gaps=gaps[..., :1] | gaps[..., 1:],
        explain=lambda pair: block.explain(2 * pair + (not gaps.flat[2 * pair])),
    )


def take_part(source: Source, real: Samples, imag: Samples) -> Samples:
    """The part that `--part` names. The power of integers is exact."""
    part = source.options.part
    if part in ("real", "imag"):
        return np.array(real if part == "real" else imag)
    if real.dtype.kind == "u" and real.itemsize < 8:
        middle = 1 << 8 * real.itemsize - 1
        source.warn(f"I and Q are unsigned, so their {part} is taken about {middle}")
        real, imag = (axis.astype(np.int64) - middle for axis in (real, imag))
    ends = [end for axis in (real, imag) for end in (axis.min(), axis.max())]
    if part == "power" and real.dtype.kind in "iu" and max(abs(int(end)) for end in ends) <= 2**31:
        squares = [(axis.astype(np.int64) ** 2).astype(np.uint64) for axis in (real, imag)]
        power: Samples = squares[0] + squares[1]
        return power
    real, imag = real.astype(float), imag.astype(float)
    try:
        with np.errstate(over="raise", invalid="ignore", under="ignore"):
            result: Samples = real**2 + imag**2 if part == "power" else np.hypot(real, imag)
    except FloatingPointError:
        raise Refusal(f"the {part} of {source.path} overflows: scale the samples down") from None
    return result
