"""`--sideband` in a transaction."""

import dataclasses
import zlib

import numpy as np
from numpy.typing import NDArray

from ..golden.configs.sideband import MAX_SIDEBAND, SidebandConfig
from .bus import to_integers
from .stimulus import Frame, Transaction, pack


def with_sideband(
    config: SidebandConfig, frame: Frame, plain: Transaction, origins: NDArray[np.intp]
) -> Transaction:
    """Add the frame's `payloads` as the sideband, or random bits if it has none.

    `origins` is the input that each output stands for. Beyond the frame's end it is the filling of
    a round, whose sideband is 0.
    """
    if not config.sideband:
        return plain
    count, payloads = len(plain.inputs["data"]), frame.payloads
    if payloads is None:  # They differ from frame to frame, so that a stale word shows.
        rng = np.random.default_rng(zlib.crc32(frame.samples.tobytes()))
        payloads = to_integers(
            rng.integers(256, size=(count, MAX_SIDEBAND // 8), dtype=np.uint8), config.sideband
        )
    sent = pack(payloads, config.sideband)
    output = config.ports.output
    kind = np.uint64 if output.user_bits <= 64 else object
    carried = np.append(sent, np.zeros(1, sent.dtype))[np.minimum(origins, count)].astype(kind)
    user = carried << output.user_fields["sideband"].offset
    if "user" in plain.expected:
        user |= plain.expected["user"].astype(kind)
    return dataclasses.replace(
        plain, inputs=plain.inputs | {"user": sent}, expected=plain.expected | {"user": user}
    )


def random_sideband(rng: np.random.Generator) -> int:
    """Bits for a random configuration: mostly none, and else on either side of 64."""
    return int(rng.choice([1, 7, 16, 63, 65, MAX_SIDEBAND])) if rng.random() < 0.3 else 0
