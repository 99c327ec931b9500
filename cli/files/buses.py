"""Putting a bus together from its bits, where a file has a column or a signal for each."""

import dataclasses
import re

import numpy as np

from .table import Block, bus_width
from .words import MAX_WORD_BITS

_BIT = re.compile(r"(.+)\[(\d{1,4})\]")


def find_buses(names: list[str], range_mark: str) -> dict[str, list[int]]:
    """The positions of each whole bus's bits, lowest first, by a name such as `adc[11:0]`.

    `range_mark` stands between the two indices. A bus that the file also holds under another
    range, such as `adc[0:11]`, is left out: the order of its bits is then not ours to choose.
    """
    found: dict[str, dict[int, int]] = {}
    for index, name in enumerate(names):
        if bit := _BIT.fullmatch(name):
            found.setdefault(bit[1], {})[int(bit[2])] = index
    ranged = {name for name in names if bus_width(name)}
    bases = {name.rpartition("[")[0] for name in ranged}
    buses = {}
    for base, bits in found.items():
        low, high = min(bits), max(bits)
        name = f"{base}[{high}{range_mark}{low}]"
        if 1 < len(bits) == high - low + 1 and (name in ranged or base not in bases):
            buses[name] = [bits[place] for place in sorted(bits)]
    return buses


def joined(bits: Block) -> Block:
    """One column of words from columns of 0 and 1, lowest first. One unknown bit makes a gap."""
    width, gaps = bits.values.shape[1], bits.gap_mask
    kind = object if width > MAX_WORD_BITS else np.uint64
    weighted = bits.values.astype(kind) << np.arange(width).astype(kind)
    return dataclasses.replace(
        bits,
        values=weighted.sum(axis=1, keepdims=True),
        gaps=np.asarray(gaps.any(axis=1, keepdims=True)),
        explain=lambda row: bits.explain(row * width + int(gaps[row].argmax())),
        radix=2,
        word_bits=width,
    )
