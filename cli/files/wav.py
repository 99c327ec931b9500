"""WAV files. Samples keep the values that are stored: 0 to 255 at 8 bits, signed above."""

import io
import struct
import warnings
import wave
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .recording import Recording, check_count
from .source import Source, decoding
from .table import Block, Table, array_block

DEFAULT_RATE = 48_000
_EXTENSIBLE = 0xFFFE  # The format tag of a header that gives the valid bits by themselves.
_UNKNOWN_SIZES = (2**32 - 1, 2**64 - 1)


class _Header(NamedTuple):
    """What SciPy does not tell. `start` and `size` are those of the data, in bytes."""

    channels: int
    sample_bytes: int
    valid_bits: int
    start: int
    size: int | None  # None if the writer did not know it, as when it wrote to a pipe.


def read_wav(source: Source) -> Table:
    """The channels, of which two are `left` and `right`."""
    path, stream = source.path, source.stream
    with decoding(path, "a WAV file"), warnings.catch_warnings():
        channels, sample_bytes, valid_bits, start, size = _read_header(stream)
        step, rest = channels * sample_bytes, source.size - start
        present = (rest if size is None else min(size, rest)) // step
        check_count(path, present)
        stream.seek(0)
        if size is not None and present < size // step:
            source.warn(f"it declares {size // step:,} samples, and is cut short after {present:,}")
        if size is None or present < size // step:
            stream = io.BytesIO(stream.read(start + present * step))
        from scipy.io import wavfile

        warnings.simplefilter("ignore")  # About chunks of metadata.
        rate, stored = wavfile.read(stream)
    bits = 8 * sample_bytes
    padding = bits - valid_bits if stored.dtype.kind in "iu" and 0 < valid_bits < bits else 0
    drops_padding = bool(padding and source.options.valid_bits)

    def load(picked: list[int]) -> Block:
        values = stored.reshape(-1, channels)[:, picked]
        if values.dtype.kind == "i":
            values >>= 8 * (values.itemsize - sample_bytes)  # SciPy puts 24 bits at the top of 32.
        is_padded = padding and not (values & (1 << padding) - 1).any()
        if drops_padding and not is_padded:
            raise Refusal(f"{path} uses more than its {valid_bits} valid bits: drop --valid-bits")
        if is_padded and not drops_padding:
            source.warn(
                f"only the top {valid_bits} of its {bits} bits are valid, but all {bits} are read: "
                f"give --valid-bits for samples of {valid_bits} bits"
            )
        return array_block(source, values >> padding if drops_padding else values)

    names = ["left", "right"] if channels == 2 else [""] * channels
    return Table(
        names,
        load,
        noun="channel",
        quantity="amplitude",
        sample_rate=rate,
        wav_bits=valid_bits if drops_padding else bits,
        remarks=(f"the top {valid_bits} of {bits} bits",) * drops_padding,
    )


def write_wav(path: Path, values: Samples, like: Recording) -> None:
    """Samples by channels, with the rate and the depth of `like` where it has them."""
    rate = max(1, round(like.sample_rate or DEFAULT_RATE))
    if values.dtype.kind == "f":
        from scipy.io import wavfile

        wavfile.write(path, rate, values.astype(np.float64 if like.wav_bits == 64 else np.float32))
        return
    size = _integer_bits(values, like.wav_bits) // 8
    if rate * size * values.shape[1] >> 32:
        raise Refusal(f"a WAV file cannot hold {rate:,} samples a second: write .npy or .csv")
    data = values.astype("<i4").ravel().view(np.uint8).reshape(-1, 4)[:, :size].tobytes()
    with path.open("wb") as stream:
        with wave.open(stream, "wb") as sound:
            sound.setparams((values.shape[1], size, rate, len(values), "NONE", ""))
            sound.writeframes(data)
        if len(data) % 2:  # A chunk is padded to an even length, which `wave` leaves out.
            stream.write(b"\0")
            riff_size = stream.tell() - 8
            stream.seek(4)
            stream.write(struct.pack("<I", riff_size))


def _integer_bits(values: Samples, preferred: int | None) -> int:
    low, high = int(values.min(initial=0)), int(values.max(initial=0))
    if preferred == 8 and low >= 0 and high < 256:
        return 8
    for bits in (16, 24, 32):
        if bits >= min(preferred or 0, 32) and -(1 << bits - 1) <= low and high < 1 << bits - 1:
            return bits
    raise Refusal(f"a WAV file cannot hold samples from {low} to {high}: write .npy or .csv")


def _read_header(stream: BinaryIO) -> _Header:
    order = ">" if stream.read(12).startswith(b"RIFX") else "<"
    channels = block = valid_bits = long_size = 0
    while len(header := stream.read(8)) == 8:
        kind, size = struct.unpack(f"{order}4sI", header)
        start = stream.tell()
        if kind == b"ds64":  # RF64 keeps its sizes here.
            _, long_size = struct.unpack("<QQ", stream.read(16))
        elif kind == b"fmt ":
            tag, channels, _, _, block, valid_bits = struct.unpack(
                f"{order}HHIIHH", stream.read(16)
            )
            if tag == _EXTENSIBLE and size >= 20:
                _, valid_bits = struct.unpack(f"{order}HH", stream.read(4))
        elif kind == b"data" and channels:
            known = None if (long_size or size) in _UNKNOWN_SIZES else long_size or size
            return _Header(channels, block // channels, valid_bits, start, known)
        stream.seek(start + size + size % 2)
    raise ValueError("it has no format chunk with data after it")
