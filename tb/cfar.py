"""The detector's stimulus: frames of cells in, and each cell out with its estimate and verdict."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..golden.cfar import detect_among, iq_cells, method_at
from ..golden.cfar_rates import METHODS, RANKED, cells_used
from ..golden.configs.cfar import CfarConfig
from ..golden.families import FAMILIES
from ..golden.windows import Samples
from .iq import input_for, input_words
from .samples import draw, patterns
from .sideband import random_sideband, with_sideband
from .stimulus import Frame, Stimulus, Transaction, last_flags, pack


class CfarStimulus(Stimulus[CfarConfig]):
    def transaction(self, frame: Frame) -> Transaction:
        config, cells = self.config, np.asarray(iq_cells(frame.samples, self.config))
        count = len(cells)
        ports = config.nominal_settings | frame.settings
        found = detect_among(cells, config, ports)
        inputs = {"data": input_words(config, frame.samples), "last": last_flags(count)}
        for name, bits in config.settings.items():
            # Only the first cell's settings count, so the others carry their complement.
            others = ports[name] ^ (1 << bits) - 1
            inputs[name] = np.full(count, others, np.uint64 if bits <= 64 else object)
            inputs[name][0] = ports[name]

        index = np.arange(count)
        fields = {"detect": found.detect, "noise": found.noise, "index": index}
        user = self.pack_user(fields | {"sideband": np.zeros_like(index)})
        reach = min(max(ports["cfg_train"], 1), config.train)
        reach += min(ports["cfg_guard"], config.guard)
        cause = index + reach
        cause[(cause >= count) | (config.edge == "wrap")] = -1
        kept = slice(None) if config.framed else found.tested
        if config.list:
            kept = found.detect | (index == count - 1)
        data = pack(cells, config.cell_width)
        expected = {"data": data[kept], "last": inputs["last"][kept], "user": user[kept]}
        plain = Transaction(inputs, expected, cause[kept], idle=self._idle(count, reach))
        return with_sideband(config, frame, plain, index[kept])

    def frames(self, rng: np.random.Generator) -> Iterator[Frame]:
        for frame in self._frames_of_cells(rng):
            yield replace(frame, samples=input_for(rng, self.config, frame.samples))

    def _frames_of_cells(self, rng: np.random.Generator) -> Iterator[Frame]:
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
        for turn in range(16 * config.runtime * (3 if config.method == "any" else 1)):
            settings = self._settings(rng, turn // 2)
            length = int(rng.integers(min(span + 12, longest)) + 1)
            cells = draw(rng, config, (length,))
            yield Frame(
                self._near_threshold(rng, length, settings) if turn % 2 else cells, settings
            )

    @staticmethod
    def random_config(rng: np.random.Generator) -> CfarConfig:
        def pick(*choices: Any) -> Any:
            return choices[rng.integers(len(choices))]

        method, train = pick("os", "any", *METHODS), pick(1, 2, 3, 4, 5, 6, 8, 11, 17)
        interface, detector = pick("axis", "axis", "axis", "valid"), pick("square", "linear", "log")
        edge = pick("skip", "wrap", "side") if interface == "axis" else "skip"
        options: dict[str, Any] = pick(
            # The rate 0.1 can need a factor below 1, which no offset under `log` gives.
            {"pfa": pick(1e-3 if detector == "log" else 0.1, 1e-2, 1e-4)},
            {"scale": pick(0.3, 1, 2, 6, 1000.5, float(rng.uniform(0.5, 12)))},
        )
        iq = pick(False, False, True)
        if detector == "log" and ("pfa" in options or iq):
            options["db_per_count"] = pick(0.02, 0.25, 1.0, 3.0)
        if method in RANKED:
            options["k"] = pick(None, int(rng.integers(cells_used(method, train))) + 1)
        runtime = method == "any" or pick(False, False, True)
        options["interval"] = pick(None, None, None, 1, 4, 5, 8, 13, 40, 64)
        options["list"] = interface == "axis" and pick(False, False, True)
        options["gapless"] = edge == "skip" and not runtime and pick(False, True)
        if edge == "wrap" or options["list"]:
            options["max_frame"] = pick(1, 2, 7, 32, 50, 200)
        return CfarConfig(
            width=pick(1, 2, 3, 5, 8, 8, 12, 16, *([17, 32] if iq else [33, 64])),
            iq=iq,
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
            sideband=random_sideband(rng),
            **options,
        )

    def _idle(self, count: int, reach: int) -> int:
        """A line is flushed; a circle holds up the frame after it while it is replayed."""
        config, pace = self.config, self.config.plan.pace
        drain = self._longest_latency() if config.runtime else 0
        if config.edge != "wrap":
            return (reach * pace + drain) * (config.framed and not config.back_to_back)
        circles = -(-count // config.max_frame)
        circle = (3 * reach + 2) * pace + drain
        # While this frame enters, the stage that makes cells of I and Q gives out earlier frames.
        # The first of them may wait for the longest circle, and each cell may be a whole circle.
        earlier = config.iq * (
            config.max_frame * pace + min(count, self._longest_latency()) * circle
        )
        return count * pace + circles * circle + earlier

    def _longest_latency(self) -> int:
        """No less than the depth of the pipeline, which a change of settings waits for."""
        config, pace = self.config, self.config.plan.pace
        # A multiplier, a divider and a root take up to a clock for each bit, or two if serial.
        bits = config.cell_width + config.scale_setting.width + config.iq * (config.width + 16)
        return 32 + bits + (config.method == "any") * 32 + (pace > 1) * (bits + 2 * pace + 32)

    def _settings(self, rng: np.random.Generator, turn: int) -> dict[str, int]:
        """Any value that each port can carry, so out-of-range ones too. Methods take turns."""
        config = self.config
        settings = {
            name: int.from_bytes(rng.bytes(16)) % (1 << bits)
            for name, bits in config.settings.items()
        }
        settings["cfg_scale"] >>= int(rng.integers(config.settings["cfg_scale"]))
        if config.method == "any":
            settings["cfg_method"] = turn % (1 << config.settings["cfg_method"])
        if rng.random() < 0.7:
            method = method_at(config, settings)
            train = settings["cfg_train"] = int(rng.integers(config.train)) + 1
            settings["cfg_k"] = int(rng.integers(cells_used(method, train))) + 1
        return settings

    def _near_threshold(
        self, rng: np.random.Generator, length: int, settings: dict[str, int]
    ) -> Samples:
        """Noise with cells on their thresholds and one count above, where rounding shows."""
        config = self.config
        low, high = config.sample_range
        q, frac = settings.get("cfg_scale", config.factor.q), config.factor.frac
        shrink = 0 if config.detector == "log" else max(q.bit_length() - frac, 0)
        cells = draw(rng, config, (length,)) >> min(shrink, config.cell_width - 1)
        spots = np.arange(rng.integers(config.reach + 1), length, config.reach + 1)
        noise = detect_among(cells, config, settings).noise
        for spot in spots:
            level = int(noise[spot])
            threshold = level + q if config.detector == "log" else level * q >> frac
            cells[spot] = min(max(threshold + int(rng.integers(2)), low), high)
        return cells
