"""Stimulus for the sorter."""

from collections.abc import Iterator

import numpy as np

from ..golden.configs.sorter import SorterConfig
from ..golden.families import FAMILIES
from ..golden.sorter import packet_order, window_order
from .samples import draw, frame_lengths, patterns, varied
from .stimulus import Frame, Stimulus, Transaction, last_flags, pack


class SorterStimulus(Stimulus[SorterConfig]):
    def transaction(self, frame: Frame) -> Transaction:
        config, keys = self.config, frame.samples
        if config.mode == "window":
            order = window_order(keys, config.depth, descending=config.descending)
            cause = np.arange(len(order)) + config.depth - 1
        else:
            order = packet_order(keys, config.depth, descending=config.descending)
            cause = np.full(len(order), -1)
            # A shorter packet may have to wait for the one before it.
            cause[: len(keys) >= config.depth] = len(keys) - 1
        inputs = {"data": pack(keys, config.width), "last": last_flags(len(keys))}
        expected = {"data": pack(keys[order], config.width), "last": last_flags(len(order))}
        if config.payload:
            payloads = np.arange(len(keys)) if frame.payloads is None else frame.payloads
            inputs["user"] = pack(payloads, config.payload)
            expected["user"] = pack(payloads[order], config.payload)
        return Transaction(inputs, expected, cause)

    def frames(self, rng: np.random.Generator) -> Iterator[Frame]:
        config = self.config
        depth = config.depth
        frames = [varied(rng, config, length) for length in [1, 1, 2, *frame_lengths(depth)]]
        frames += [*patterns(rng, config, depth), *patterns(rng, config, 2 * depth + 8)]
        frames += [draw(rng, config, depth + min(12 * depth, 600))]
        for keys in frames:
            payloads = rng.integers(0, 1 << config.payload, len(keys), dtype=np.uint64)
            yield Frame(keys, payloads=payloads)

    @staticmethod
    def random_config(rng: np.random.Generator) -> SorterConfig:
        mode = str(rng.choice(["packet", "window"]))
        return SorterConfig(
            depth=int(rng.integers(1, 25 if rng.random() < 0.3 else 9)),
            width=int(rng.choice([1, 2, 3, 5, 8, 12, 16, 33, 64])),
            signed=bool(rng.integers(2)),
            descending=bool(rng.integers(2)),
            payload=int(rng.choice([0, 0, 1, 4, 9, 64])),
            mode=mode,
            family=str(rng.choice(list(FAMILIES))),
            interface="valid" if mode == "window" and rng.random() < 0.5 else "axis",
        )
