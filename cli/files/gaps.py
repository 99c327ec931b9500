"""Rows that are not wanted (`--where`), and samples that are missing (`--gaps`)."""

from typing import NamedTuple

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .recording import count_of
from .source import Source
from .table import Block


class Mended(NamedTuple):
    """Samples without gaps, remarks for the summary, and the indices of the dropped rows."""

    values: Samples
    remarks: list[str]
    dropped: Samples


def mend(source: Source, block: Block, flags: Block | None) -> Mended:
    """Keep the rows whose flag is not 0, then treat their gaps. Time runs along axis -2."""
    path, policy = source.path, source.options.gaps
    values, remarks = block.values, []
    gaps = block.gap_mask
    wanted = np.ones(len(values), bool)
    along_rows = (-1, *[1] * (values.ndim - 1))
    if flags is not None:
        if flags.values.shape != (len(values), 1):
            raise Refusal(f"--where needs one flag for each of the {len(values):,} rows of {path}")
        wanted = flags.values[:, 0] != 0
        if flags.gaps is not None and flags.gaps.any():  # A row with an unknown flag is a gap.
            if policy == "refuse":
                raise _refusal(flags, flags.gaps)
            wanted |= flags.gaps[:, 0]
            gaps = gaps | flags.gaps.reshape(along_rows)
        if not wanted.any():
            raise Refusal(f"--where {source.options.where} leaves no row of {path}: it is always 0")
        gaps = gaps & wanted.reshape(along_rows)
        remarks.append(f"{count_of(int((~wanted).sum()), 'row')} left out by --where")
    count = int(gaps.sum())
    if count and policy == "refuse":
        raise _refusal(block, gaps)
    if flags is not None:
        values, gaps = values[wanted], gaps[wanted]
    none = np.empty(0, int)
    if not count:
        return Mended(values, [*remarks, "0 gaps"], none)
    if policy == "hold":
        if gaps.all(axis=-2).any():
            raise Refusal(f"{path} has a column or a frame of nothing but gaps: remove it")
        return Mended(_held(values, gaps), [*remarks, f"{count_of(count, 'gap')} held"], none)
    if values.ndim > 2:
        raise Refusal(f"--gaps drop would leave the rows of {path} uneven: give --gaps hold")
    broken = gaps.any(axis=1)
    if broken.all():
        raise Refusal(f"--gaps drop leaves nothing of {path}: every row has a gap")
    dropped = np.flatnonzero(broken)
    return Mended(values[~broken], [*remarks, f"{count_of(len(dropped), 'gap')} dropped"], dropped)


def _refusal(block: Block, gaps: Samples) -> Refusal:
    return Refusal(f"{block.explain(int(gaps.argmax()))}; correct it, or give --gaps hold or drop")


def _held(values: Samples, gaps: Samples) -> Samples:
    """Each gap as the sample before it, or at the start as the first sample."""
    first = gaps.argmin(axis=-2, keepdims=True)
    latest = np.where(gaps, first, np.arange(values.shape[-2])[:, np.newaxis])
    return np.take_along_axis(values, np.maximum.accumulate(latest, axis=-2), axis=-2)
