"""Complex samples: pairing I with Q, and taking the real part of them that `--part` names.

NumPy has no complex integers, so an exact pair is a record with the fields `real` and `imag`.
"""

import dataclasses

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .source import Source
from .table import Block, array_block

COMPLEX_ADVICE = "complex samples have no order: give --part power, magnitude, real or imag"
#: For each `--iq-order`, the places of I and of Q in the shortest run of numbers that repeats.
_PLACES = {"iq": ([0], [1]), "qi": ([1], [0]), "iiqq": ([0, 1], [2, 3])}


def is_complex(values: Samples) -> bool:
    """Whether the values are complex numbers, or the records of `pairs`."""
    return values.dtype.kind == "c" or values.dtype.names == ("real", "imag")


def pairs(real: Samples, imag: Samples) -> Samples:
    """Records of I and Q, which keep their own type."""
    kind = np.result_type(real, imag).newbyteorder("=")
    records = np.empty(real.shape, [("real", kind), ("imag", kind)])
    records["real"], records["imag"] = real, imag
    return records


def paired(real: Block, imag: Block) -> Block:
    """Two blocks of one shape as complex samples. A gap in either makes the sample a gap."""

    def explain(position: int) -> str:
        return (real if real.gap_mask.flat[position] else imag).explain(position)

    gaps = real.gap_mask | imag.gap_mask
    return dataclasses.replace(
        real, values=pairs(real.values, imag.values), gaps=gaps, explain=explain
    )


def paired_in_turn(source: Source, block: Block) -> Block:
    """A column in which I and Q take turns in the order `--iq-order`, as complex samples."""
    order = source.options.iq_order
    *frames, length, _ = block.values.shape
    if length % len(order):
        raise Refusal(
            f"{source.path} has {length:,} numbers, and --iq-order {order} takes them "
            f"{len(order)} at a time: check the order, and that the file is whole"
        )
    runs = block.reshaped(*frames, -1, len(order))
    real, imag = (runs.columns(places).reshaped(*frames, -1, 1) for places in _PLACES[order])
    return paired(real, imag)


def take_part(source: Source, block: Block) -> Block:
    """The part that `--part` names. Under `--iq` the samples stay pairs, of signed numbers."""
    values, part = block.values, source.options.part
    is_records = values.dtype.kind != "c"
    real, imag = (values["real"], values["imag"]) if is_records else (values.real, values.imag)
    if part in ("real", "imag"):
        taken = [np.array(real if part == "real" else imag)]
    else:
        real, imag = _centred(source, real, imag)
        taken = [_power_or_magnitude(source, real, imag)] if part else [real, imag]
    found = [array_block(source, axis) for axis in taken]  # These mark NaN and infinity as gaps.
    result = found[0] if part else paired(*found)

    def explain(position: int) -> str:
        return (block if block.gap_mask.flat[position] else result).explain(position)

    gaps = block.gap_mask | result.gap_mask
    return dataclasses.replace(block, values=result.values, gaps=gaps, explain=explain)


def _centred(source: Source, real: Samples, imag: Samples) -> tuple[Samples, Samples]:
    """Unsigned I and Q are offset binary, as an RTL-SDR saves them."""
    if real.dtype.kind != "u" or real.itemsize == 8:
        return real, imag
    middle = 1 << 8 * real.itemsize - 1
    what = f"their {source.options.part} is" if source.options.part else "they are"
    source.warn(f"I and Q are unsigned, so {what} taken about {middle}")
    return real.astype(np.int64) - middle, imag.astype(np.int64) - middle


def _power_or_magnitude(source: Source, real: Samples, imag: Samples) -> Samples:
    """The power of integers of up to 32 bits is exact."""
    part = source.options.part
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
