"""Stimulus for the Hampel filter."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..golden.border_timing import border_timing
from ..golden.channels import whole_rounds
from ..golden.configs.hampel import HampelConfig, Plan
from ..golden.engines import form_of
from ..golden.errors import Refusal
from ..golden.families import FAMILIES
from ..golden.hampel import BORDERS, REPLACEMENTS, hampel_factor, hampel_filter
from ..golden.windows import Samples
from .median import (
    BORDER_CLOCKS,
    MOST_CLOCKS_PER_ROUND,
    broken_frames,
    random_aim,
    round_causes,
    window_frames,
    word_causes,
)
from .samples import draw
from .sideband import random_sideband, with_sideband
from .stimulus import Frame, Stimulus, Transaction, last_flags, pack

CLOSE_CALLS = 24  # Windows at the edge of a verdict, for a window of 7. Longer ones get fewer.


class HampelStimulus(Stimulus[HampelConfig]):
    """A frame's samples are in the order of the stream, in which channels take turns."""

    @property
    def startup_clocks(self) -> int:
        return max(form_of(plan.arch, plan.spec).startup(plan.spec) for plan in self._plans)

    @property
    def _plans(self) -> list[Plan]:
        """What the hardware may be. Under `--latency` it need not be the best of the plans."""
        return self.config.plans[: None if self.config.latency else 1]

    @property
    def _interval(self) -> int:
        return max(plan.interval for plan in self._plans)

    def transaction(self, frame: Frame) -> Transaction:
        config, length = self.config, len(frame.samples)
        window, channels = config.window, config.channels
        border = config.border if config.framed else "valid"
        timing = border_timing(config.border, window, config.framed)
        rounds = whole_rounds(frame.samples, channels, config.sample_range[0])
        rules: dict[str, Any] = {"sigmas": config.sigmas, "floor": config.floor}
        rules |= {"replace": config.replace, "border": border, "cval": config.cval}
        results = [hampel_filter(column, window, **rules) for column in rounds.T]
        outputs = np.stack([result.output for result in results], axis=1).ravel()
        outliers = np.stack([result.outlier for result in results], axis=1).ravel()
        cause = word_causes(
            round_causes(len(outputs) // channels, window, timing), channels, length
        )
        if not config.framed:  # Nothing fills up the last round.
            due = cause >= 0
            outputs, outliers, cause = outputs[due], outliers[due], cause[due]

        inputs = {"data": pack(frame.samples, config.width), "last": last_flags(length)}
        expected = {"data": pack(outputs, config.width), "last": last_flags(len(outputs))}
        expected["user"] = outliers.astype(np.uint64)
        words = ((len(rounds) + timing.idle_rounds(window)) * channels - length) * config.framed
        interval = self._interval
        plain = Transaction(
            inputs, expected, cause, words * (interval + BORDER_CLOCKS * (interval > 1))
        )
        first = 0 if timing.pads else window // 2 * channels
        return with_sideband(config, frame, plain, first + np.arange(len(outputs)))

    def frames(self, rng: np.random.Generator) -> Iterator[Frame]:
        config = self.config
        window, channels = config.window, config.channels
        sparse = self._interval * channels > MOST_CLOCKS_PER_ROUND
        yield from map(Frame, window_frames(rng, config, window, channels, sparse))
        if channels > 1:
            yield from map(Frame, broken_frames(rng, config, window, channels, sparse))
        count = max(CLOSE_CALLS // (1 + 3 * sparse) * 7 // max(window, 7), 2)
        columns = [
            np.concatenate([self._close_call(rng) for _ in range(count)]) for _ in range(channels)
        ]
        yield Frame(np.stack(columns, axis=1).ravel())

    def _close_call(self, rng: np.random.Generator) -> Samples:
        """A window whose centre lies within a count of the threshold or of the floor."""
        config, half = self.config, self.config.window // 2
        low, high = config.sample_range
        (anywhere,) = draw(rng, config, 1).tolist()
        reach = (anywhere - low) >> int(rng.integers(config.width))
        mad = int(reach / hampel_factor(config.sigmas)) >> 1
        limit = int(mad * hampel_factor(config.sigmas))
        if config.floor and rng.random() < 0.4:
            mad, limit = 0, config.floor
        median = [anywhere, anywhere, low + mad, high - mad, low, high][rng.integers(6)]
        side = 1 if median - low < high - median else -1
        # The centre is one of the upper or the lower half. Of the rest, half - 1 are nearer.
        nearer = [int(rng.integers(2)) * mad // 2 for _ in range(half - 1)]
        farther = [mad + int(rng.integers(2)) for _ in range(half - 1)]
        distances = rng.permutation(np.array([*nearer, mad, *farther], dtype=object))
        others = [median + side * d * (1 if n % 2 else -1) for n, d in enumerate(distances)]
        others = rng.permutation(np.array([median, *others], dtype=object)).tolist()
        centre = median + side * (limit + int(rng.integers(2)))
        samples = [min(max(x, low), high) for x in (*others[:half], centre, *others[half:])]
        return np.array(samples, dtype=np.int64 if config.signed else np.uint64)

    @staticmethod
    def random_config(rng: np.random.Generator) -> HampelConfig:
        width = int(rng.choice([1, 2, 3, 5, 6, 8, 11, 16, 23, 33, 64]))
        options: dict[str, Any] = {"width": width, "signed": bool(rng.integers(2))}
        options["window"] = 2 * rng.integers(1, 17 if rng.random() < 0.3 else 6) + 1
        options["family"] = str(rng.choice(list(FAMILIES)))
        options["sigmas"] = float(rng.choice([3, 3, 2, 1, 0.6745, 0.05, 40, rng.uniform(0.3, 6)]))
        options["floor"] = int(rng.integers(1 << min(width, 62)) >> 2) * (rng.random() < 0.4)
        options["replace"] = str(rng.choice(REPLACEMENTS))
        options["interface"] = "valid" if rng.random() < 0.25 else "axis"
        if options["interface"] == "axis":
            options["border"] = str(rng.choice(BORDERS))
        if options.get("border") == "constant":
            options["cval"] = draw(rng, HampelConfig(**options), 1)[0]
        options["sideband"] = random_sideband(rng)
        options["channels"] = rng.choice([1, 1, 1, 2, 3, 5, 21])
        if rng.random() < 0.4:
            options["interval"] = rng.choice([1, 4, 20, 45, 120])
        if rng.random() < 0.4:
            options |= random_aim(rng, options["family"])
        try:
            return HampelConfig(**options)
        except Refusal:  # Not every rate has an engine.
            return HampelStimulus.random_config(rng)
