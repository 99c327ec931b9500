"""The detector's stimulus: frames of cells in, and each cell out with its estimate and verdict."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..golden.cfar import cfar_detect
from ..golden.cfar_rates import MEANS, RANKED, cells_used
from ..golden.configs.cfar import CfarConfig
from ..golden.families import FAMILIES
from ..golden.windows import Samples
from .samples import draw, patterns
from .stimulus import Frame, Stimulus, Transaction, last_flags, pack


class CfarStimulus(Stimulus[CfarConfig]):
    def transaction(self, frame: Frame) -> Transaction:
        config, cells = self.config, frame.samples
        count = len(cells)
        ports = config.nominal_settings | frame.settings
        found = cfar_detect(cells, config, ports)
        inputs = {"data": pack(cells, config.width), "last": last_flags(count)}
        for name, bits in config.settings.items():
            # Only the first cell's settings count, so the others carry their complement.
            others = ports[name] ^ (1 << bits) - 1
            inputs[name] = np.full(count, others, np.uint64 if bits <= 64 else object)
            inputs[name][0] = ports[name]

        index = np.arange(count)
        user = self.pack_user({"detect": found.detect, "noise": found.noise, "index": index})
        reach = min(max(ports["cfg_train"], 1), config.train)
        reach += min(ports["cfg_guard"], config.guard)
        cause = index + reach
        cause[(cause >= count) | (config.edge == "wrap")] = -1
        kept = slice(None) if config.framed else found.tested
        if config.list:
            kept = found.detect | (index == count - 1)
        expected = {"data": inputs["data"][kept], "last": inputs["last"][kept], "user": user[kept]}
        return Transaction(inputs, expected, cause[kept], idle=self._idle(count, reach))

    def frames(self, rng: np.random.Generator) -> Iterator[Frame]:
        config = self.config
        reach, span = config.reach, 2 * config.reach + 1
        longest = 2 * span + 8
        if config.edge == "wrap":  # Each circle takes a whole window's time, however short.
            longest = min(longest, 2 * config.max_frame + 1)
        for cells in patterns(rng, config, (longest,)):
            yield Frame(cells)
        lengths = {1, 2, 3, reach - 1, reach, reach + 1, span - 1, span, span + 1}
        lengths = {length for length in lengths if 0 < length <= longest}
        if (config.edge == "wrap" or config.list) and config.max_frame <= 4096:
            lengths |= {config.max_frame, config.max_frame + 1}
        for length in rng.permutation(sorted(lengths)):
            yield Frame(draw(rng, config, (int(length),)))
        for length in rng.integers(1, reach + 2, 8 * config.back_to_back):  # Several drain at once.
            yield Frame(draw(rng, config, (int(length),)))
        for _ in range(4):
            yield Frame(self._near_threshold(rng, longest, {}))
        for turn in range(16 if config.runtime else 0):
            settings = self._settings(rng)
            length = int(rng.integers(min(span + 12, longest)) + 1)
            cells = draw(rng, config, (length,))
            yield Frame(
                self._near_threshold(rng, length, settings) if turn % 2 else cells, settings
            )

    @staticmethod
    def random_config(rng: np.random.Generator) -> CfarConfig:
        def pick(*choices: Any) -> Any:
            return choices[rng.integers(len(choices))]

        method, train = pick("os", *RANKED, *MEANS), pick(1, 2, 3, 4, 5, 6, 8, 11, 17)
        interface, detector = pick("axis", "axis", "axis", "valid"), pick("square", "linear", "log")
        edge = pick("skip", "wrap", "side") if interface == "axis" else "skip"
        options: dict[str, Any] = pick(
            {"pfa": pick(0.1, 1e-2, 1e-4)},
            {"scale": pick(0.3, 1, 2, 6, 1000.5, float(rng.uniform(0.5, 12)))},
        )
        if detector == "log" and "pfa" in options:
            options["db_per_count"] = pick(0.25, 1.0, 3.0)
        if method in RANKED:
            options["k"] = pick(None, int(rng.integers(cells_used(method, train))) + 1)
        runtime = pick(False, False, True)
        options["list"] = interface == "axis" and pick(False, False, True)
        options["gapless"] = edge == "skip" and not runtime and pick(False, True)
        if edge == "wrap" or options["list"]:
            options["max_frame"] = pick(1, 2, 7, 32, 50, 200)
        return CfarConfig(
            width=pick(1, 2, 3, 5, 8, 8, 12, 16, 33, 64),
            signed=pick(False, True),
            interface=interface,
            family=pick(*FAMILIES),
            method=method,
            train=train,
            guard=pick(0, 0, 1, 2, 3, 9),
            detector=detector,
            edge=edge,
            peaks=pick(False, True),
            runtime=runtime,
            no_noise=pick(False, True),
            **options,
        )

    def _idle(self, count: int, reach: int) -> int:
        """A line is flushed; a circle holds up the frame after it while it is replayed."""
        config = self.config
        # No less than the pipeline's depth, which a change of settings waits for.
        drain = 32 + config.width + config.settings["cfg_scale"] if config.runtime else 0
        if config.edge != "wrap":
            return (reach + drain) * (config.framed and not config.back_to_back)
        return count + -(-count // config.max_frame) * (3 * reach + 2 + drain)

    def _settings(self, rng: np.random.Generator) -> dict[str, int]:
        """Any value that each port can carry, so out-of-range ones too."""
        config = self.config
        settings = {
            name: int.from_bytes(rng.bytes(16)) % (1 << bits)
            for name, bits in config.settings.items()
        }
        settings["cfg_scale"] >>= int(rng.integers(config.settings["cfg_scale"]))
        if rng.random() < 0.7:
            train = settings["cfg_train"] = int(rng.integers(config.train)) + 1
            settings["cfg_k"] = int(rng.integers(cells_used(config.method, train))) + 1
        return settings

    def _near_threshold(
        self, rng: np.random.Generator, length: int, settings: dict[str, int]
    ) -> Samples:
        """Noise with cells on their thresholds and one count above, where rounding shows."""
        config = self.config
        low, high = config.sample_range
        q, frac = settings.get("cfg_scale", config.factor.q), config.factor.frac
        shrink = 0 if config.detector == "log" else max(q.bit_length() - frac, 0)
        cells = draw(rng, config, (length,)) >> min(shrink, config.width - 1)
        spots = np.arange(rng.integers(config.reach + 1), length, config.reach + 1)
        noise = cfar_detect(cells, config, settings).noise
        for spot in spots:
            level = int(noise[spot])
            threshold = level + q if config.detector == "log" else level * q >> frac
            cells[spot] = min(max(threshold + int(rng.integers(2)), low), high)
        return cells
