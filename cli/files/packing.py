"""Several samples in one word (`--unpack`), and streams that take turns (`--interleaved`)."""

import dataclasses

import numpy as np

from ...golden.errors import Refusal
from .recording import check_count
from .source import Source
from .table import Block, Table
from .words import MAX_WORD_BITS, twos_complement


def unpacked(source: Source, block: Block, stored_bits: int | None) -> Block:
    """Each word as `--unpack` samples in as many rows, the lowest bits first.

    `stored_bits` is the width of a binary file's words, where it is less than their NumPy type's.
    """
    path, options, words = source.path, source.options, block.values
    count = options.unpack or 1
    check_count(path, words.size * count)
    if words.dtype.kind not in "iuO":  # Words of more than 64 bits are Python integers.
        raise Refusal(f"--unpack splits integers, and {path} holds other numbers: drop it")
    is_text = block.radix is not None
    word_bits = block.word_bits or (options.packed_bits if is_text else stored_bits)
    if is_text and not word_bits:
        raise Refusal(
            f"{path} does not show how wide its words are: give each sample's bits with --width, "
            "or save the words in hex, with their leading zeros"
        )
    word_bits = word_bits or 8 * words.itemsize
    bits = word_bits // count
    if word_bits % count or bits > MAX_WORD_BITS:
        raise Refusal(
            f"the {word_bits}-bit words of {path} do not split into {count} equal samples of up "
            f"to {MAX_WORD_BITS} bits: check --unpack, or give each sample's bits with --width"
        )
    if int(words.max()) >= 1 << word_bits or int(words.min()) < -(1 << word_bits - 1):
        raise Refusal(f"{path} has words of more than {count} times {bits} bits: check --width")
    is_wide = words.dtype == object or word_bits > MAX_WORD_BITS
    patterns = words.astype(object if is_wide else np.uint64)
    fields = [(patterns >> bits * place) & ((1 << bits) - 1) for place in range(count)]
    samples = np.stack(fields, axis=-2).astype(np.uint64)
    if options.is_signed:
        samples = twos_complement(samples, bits)
    elif options.part and int(samples.max()) >> bits - 1:
        source.warn("I and Q are read as unsigned: give --signed if they are two's complement")
    spread = block.rearranged(lambda array: array.repeat(count, axis=-2))
    return dataclasses.replace(spread, values=samples.reshape(spread.values.shape), word_bits=bits)


def deinterleaved(source: Source, table: Table) -> Table:
    """A bare run of samples as a table with a column for each of `--interleaved` streams."""
    count = source.options.interleaved or 1

    def load(picked: list[int]) -> Block:
        block = table.load([0])
        if block.values.size % count:
            raise Refusal(
                f"the {block.values.size:,} samples of {source.path} do not divide among {count} "
                "streams: check --interleaved, and that the file is whole"
            )
        return block.reshaped(-1, count).columns(picked)

    return Table([""] * count, load, noun="stream", sample_rate=table.sample_rate)
