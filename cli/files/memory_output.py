"""Writing memory files: one hex word for each sample, in two's complement if any is negative."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from ...host.files import replacing
from .quantise import bits_for, extremes, quantise
from .recording import Recording

MEMORY_SUFFIXES = (".hex", ".mem", ".coe", ".mif")
WORDS_AT_ONCE = 1 << 16


def is_memory(path: Path) -> bool:
    """Whether the name is that of a memory file."""
    return path.suffix.lower() in MEMORY_SUFFIXES


def write_memory(path: Path, values: Samples, like: Recording) -> None:
    """Write words as wide as those of `like`, or wide enough for its samples and these.

    Decimals are written as the counts that the hardware takes.
    """
    suffix, values, inputs = path.suffix.lower(), values.ravel(), like.values.ravel()
    if not values.size and suffix in (".coe", ".mif"):
        raise Refusal(f"the result has no words for a {suffix} file: use a shorter window")
    if "f" in (values.dtype.kind, inputs.dtype.kind):
        counts = quantise(np.r_[inputs, values], like.word_bits, like.signed).samples
        inputs, values = np.split(counts, [len(inputs)])
    low, high = extremes(inputs, extremes(values))
    signed = like.signed or low < 0
    width = bits_for(low, high, signed)
    if width <= (like.word_bits or 0):
        width = like.word_bits or width
    elif signed and suffix != ".mif":  # Only the digits will tell a reader where the sign is.
        width += -width % 4
    with replacing(path) as (draft,), draft.open("w", encoding="ascii", newline="\n") as text:
        text.writelines(_lines(suffix, values, width))


def _lines(suffix: str, values: Samples, width: int) -> Iterator[str]:
    form, last = f"0{(width + 3) // 4}x", len(values) - 1
    words = (
        format(value % (1 << width), form)
        for start in range(0, len(values), WORDS_AT_ONCE)
        for value in values[start : start + WORDS_AT_ONCE].tolist()
    )
    if suffix == ".coe":
        yield "memory_initialization_radix=16;\nmemory_initialization_vector=\n"
        yield from (f"{word}{';' if i == last else ','}\n" for i, word in enumerate(words))
    elif suffix == ".mif":
        yield f"WIDTH={width};\nDEPTH={len(values)};\nADDRESS_RADIX=UNS;\nDATA_RADIX=HEX;\n"
        yield "CONTENT BEGIN\n"
        yield from (f"{address} : {word};\n" for address, word in enumerate(words))
        yield "END;\n"
    else:
        yield from (f"{word}\n" for word in words)
