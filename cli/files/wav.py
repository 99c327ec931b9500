"""WAV files. Samples keep the values that are stored: 0 to 255 at 8 bits, signed above."""

import struct
import warnings
import wave
from pathlib import Path
from typing import BinaryIO, Literal

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .recording import Recording, channel_index, check_count, list_columns, real_samples
from .source import decoding

DEFAULT_RATE = 48_000


def read_wav(path: Path, stream: BinaryIO, column: str | None) -> Recording:
    """One channel, picked by its index or as `left` or `right`."""
    with decoding(path, "a WAV file"), warnings.catch_warnings():
        channels, sample_bytes = _sample_layout(stream)
        check_count(path, stream.seek(0, 2) // (channels * sample_bytes))
        names = ["left", "right"] if channels == 2 else [""] * channels
        if column is None and channels > 1:
            listed = list_columns(names, range(channels))
            raise Refusal(f"{path} has {channels} channels: pick one with --column, from {listed}")
        channel = channel_index(path, column or "0", names)
        from scipy.io import wavfile

        warnings.simplefilter("ignore")  # About chunks of metadata.
        stream.seek(0)
        rate, stored = wavfile.read(stream)
    values = real_samples(path, stored.reshape(-1, channels)[:, channel])
    if values.dtype.kind == "i":
        values >>= 8 * (values.itemsize - sample_bytes)  # SciPy puts 24 bits at the top of 32.
    return Recording(values, names[channel] or "amplitude", rate, 8 * sample_bytes)


def write_wav(path: Path, values: Samples, like: Recording) -> None:
    """One channel, with the rate and the depth of `like` where it has them."""
    rate = max(1, round(like.sample_rate or DEFAULT_RATE))
    if values.dtype.kind == "f":
        from scipy.io import wavfile

        wavfile.write(path, rate, values.astype(np.float64 if like.wav_bits == 64 else np.float32))
        return
    size = _integer_bits(values, like.wav_bits) // 8
    with wave.open(str(path), "wb") as sound:
        sound.setparams((1, size, rate, len(values), "NONE", ""))
        sound.writeframes(values.astype("<i4").view(np.uint8).reshape(-1, 4)[:, :size].tobytes())


def _integer_bits(values: Samples, preferred: int | None) -> int:
    low, high = int(values.min(initial=0)), int(values.max(initial=0))
    if preferred == 8 and low >= 0 and high < 256:
        return 8
    for bits in (16, 24, 32):
        if bits >= min(preferred or 0, 32) and -(1 << bits - 1) <= low and high < 1 << bits - 1:
            return bits
    raise Refusal(f"a WAV file cannot hold samples from {low} to {high}: write .npy or .csv")


def _sample_layout(stream: BinaryIO) -> tuple[int, int]:
    """The channels and the bytes per sample, which SciPy does not tell."""
    order: Literal["<", ">"] = ">" if stream.read(12).startswith(b"RIFX") else "<"
    while len(header := stream.read(8)) == 8:
        kind, size = struct.unpack(f"{order}4sI", header)
        if kind == b"fmt ":
            _, channels, _, _, block = struct.unpack(f"{order}HHIIH", stream.read(14))
            return channels, block // channels
        stream.seek(size + size % 2, 1)
    raise ValueError("it has no format chunk")
