"""Stimulus for the running rank-order filter."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..golden.blocks import block_filter
from ..golden.configs.median import ARCHITECTURES, BLOCK_MODES, MedianConfig
from ..golden.median import BORDERS, EVEN_RULES, rank_filter
from ..golden.windows import Samples
from .samples import draw, frame_lengths, patterns, varied
from .stimulus import Frame, Stimulus, Transaction, last_flags, pack

MOST_BEATS_PER_FRAME = 600  # Beyond the window: enough to wrap the pointers of small memories.


class MedianStimulus(Stimulus[MedianConfig]):
    @property
    def startup_clocks(self) -> int:
        return 2 << self.config.width if self.config.arch == "histogram" else 0

    def transaction(self, frame: Frame) -> Transaction:
        config, samples = self.config, frame.samples
        length = len(samples)
        settings = {"cfg_window": config.window, "cfg_rank": config.rank_index} | frame.settings
        window = settings["cfg_window"]
        window = window if 1 <= window <= config.window else config.window
        if config.block != "off":
            outputs, cause = self._blocks(samples)
        else:
            rank = settings["cfg_rank"] if settings["cfg_rank"] < window else 0
            outputs, cause = self._windows(samples, window, None if config.median_only else rank)
        if config.runtime and (config.framed or config.arch == "comparator"):
            # The first sample waits for its settings, and a shorter pass ends sooner.
            cause[(cause == 0) | (config.arch == "comparator" and window < config.window)] = -1

        inputs = {"data": pack(samples, config.width), "last": last_flags(length)}
        for name, bits in config.settings.items():
            # Only the first sample's settings count.
            noise = np.random.default_rng(length).integers(0, 1 << bits, length, dtype=np.uint64)
            noise[:1] = settings[name]
            inputs[name] = noise
        expected = {"data": pack(outputs, config.width), "last": last_flags(len(outputs))}
        return Transaction(inputs, expected, cause, self._idle(window, length))

    def frames(self, rng: np.random.Generator) -> Iterator[Frame]:
        config = self.config
        window = config.window
        # A pass over a long window takes long, so the slow engine gets fewer frames.
        sparse = config.arch == "comparator" and window > 32
        lengths = frame_lengths(window)
        for length in rng.choice(lengths, 2) if sparse else lengths:
            yield Frame(varied(rng, config, int(length)))
        shapes = list(patterns(rng, config, 2 * window + 8))
        for samples in [np.concatenate(shapes)[:: len(shapes)]] if sparse else shapes:
            yield Frame(samples)
        yield Frame(np.concatenate([samples[: window + 2] for samples in shapes[::-1][:3]]))
        if not sparse:
            yield Frame(draw(rng, config, window + min(12 * window, MOST_BEATS_PER_FRAME)))
        if config.runtime:
            top = (1 << config.settings["cfg_window"]) - 1
            chosen = [1, 1, 2, 2, 3, 0, top, *rng.integers(1, window + 1, 2 if sparse else 12)]
            for setting in (min(int(choice), top) for choice in chosen):
                rank = int(rng.choice([0, top, setting, *rng.integers(0, setting + 1, 5)]))
                length = int(rng.integers(1, 3 * min(setting or window, window) + 6))
                yield Frame(varied(rng, config, length), {"cfg_window": setting, "cfg_rank": rank})

    @staticmethod
    def random_config(rng: np.random.Generator) -> MedianConfig:
        arch = str(rng.choice(ARCHITECTURES))
        window = int(rng.integers(1, 41 if arch != "comparator" and rng.random() < 0.3 else 12))
        widths = [1, 2, 3, 5, 6, 8] + ([] if arch == "histogram" else [11, 16, 23, 33, 64])
        options: dict[str, Any] = {"arch": arch, "window": window, "width": rng.choice(widths)}
        options["signed"] = bool(rng.integers(2))
        options["interface"] = "valid" if rng.random() < 0.25 else "axis"
        if rng.random() < 0.2:
            options["block"] = str(rng.choice(BLOCK_MODES[1:]))
        else:
            options["runtime"] = arch not in ("network", "ranks") and bool(rng.random() < 0.4)
            if options["interface"] == "axis":
                options["border"] = str(rng.choice(BORDERS))
        if options.get("border") != "shrink" and rng.random() < 0.5:
            options["rank"] = rng.integers(-window, window)
        else:
            options["even"] = str(rng.choice(EVEN_RULES))
        if options.get("border") == "constant":
            options["cval"] = draw(rng, MedianConfig(**options), 1)[0]
        return MedianConfig(**options)

    def _windows(
        self, samples: Samples, window: int, rank: int | None
    ) -> tuple[Samples, NDArray[np.intp]]:
        config = self.config
        border = config.border if config.framed else "valid"
        even = config.even if rank is None else "upper"
        outputs = rank_filter(
            samples, window, rank=rank, even=even, border=border, cval=config.cval
        )
        before = window // 2
        cause = np.arange(len(outputs)) + (window - 1 if border == "valid" else (window - 1) // 2)
        # Results whose input was taken before the start of the frame was padded come late.
        early = {"valid": 0, "reflect": max(before, 1), "mirror": before + 1, "hold": window}
        cause[(cause < early.get(border, 1)) & (config.window > 1) | (cause >= len(samples))] = -1
        return outputs, cause

    def _blocks(self, samples: Samples) -> tuple[Samples, NDArray[np.intp]]:
        config = self.config
        window, mode = config.window, config.block
        blocks = len(samples) // window
        if not config.framed:
            samples = samples[: blocks * window]
        outputs = block_filter(samples, window, mode, rank=config.rank, even=config.even)
        if mode == "linear" and not config.framed:
            outputs = outputs[: max(len(outputs) - (window - 1) // 2, 0)]
        # The first output that each whole block gives.
        starts = np.arange(blocks) * (1 if mode == "decimate" else window)
        if mode == "linear":
            starts[1:] -= (window - 1) // 2
        cause = np.full(len(outputs), -1)
        cause[starts] = np.arange(1, blocks + 1) * window - 1
        return outputs, cause

    def _idle(self, window: int, length: int) -> int:
        """The formulas of the manual."""
        config = self.config
        if not config.framed:
            return 0
        before, after = window // 2, (window - 1) // 2
        beats = window - 1
        if config.block != "off":
            beats = -length % window + (after if config.block == "linear" else 0)
        elif config.border == "valid":
            beats = 0
        elif config.border in ("reflect", "mirror") and config.window > 1:
            beats = 2 * before + after + 4
        clocks_per_beat = config.window + 8 if config.arch == "comparator" else 1
        return beats * clocks_per_beat + (self._restart_clocks() if config.runtime else 0)

    def _restart_clocks(self) -> int:
        """A bound on the latency, the reset and any wiping that follow a run-time frame."""
        config = self.config
        if config.arch == "comparator":
            return config.window + 16
        return 3 * config.width + (1 << config.width - 1) + 12 if config.arch == "histogram" else 20
