"""Maps for the detector, whole and broken, and the model's answers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..golden.cfar import iq_cells
from ..golden.cfar2d import detect_in_map
from ..golden.configs.cfar2d import Cfar2dConfig
from ..golden.families import FAMILIES
from ..golden.windows import Samples
from .iq import input_for, input_words
from .samples import draw, patterns, varied
from .stimulus import Beats, Frame, Stimulus, Transaction, last_flags, pack
from .video import (
    REST_CLOCKS,
    SHORT_LINE_WORDS,
    AfterBroken,
    broken_shapes,
    edge_sizes,
    joined,
)

#: An array for each result of a cell: `data`, `detect`, `noise`, its place, and `last`.
Results = dict[str, Samples]


class Cfar2dStimulus(Stimulus[Cfar2dConfig]):
    """A frame's samples are one map, of lines by columns."""

    def transaction(self, frame: Frame) -> Transaction:
        whole = self._whole(frame.samples, frame.settings)
        if not isinstance(frame, AfterBroken):
            return whole
        inputs = self._inputs(frame.lines, {"cfg_height": frame.height})
        inputs["user"][0], inputs["last"][-1] = frame.has_start, frame.has_last_end
        expected = self._beats(self._broken(frame))
        later = np.where(whole.cause < 0, -1, whole.cause + len(inputs["data"]))
        return Transaction(
            joined([inputs, whole.inputs]),
            joined([expected, whole.expected]),
            np.concatenate([np.full(len(expected["data"]), -1), later]),
            self._idle([len(line) for line in frame.lines]) + whole.idle,
        )

    def frames(self, rng: np.random.Generator) -> Iterator[Frame]:
        for frame in self._maps_of_cells(rng):
            if isinstance(frame, AfterBroken):
                lines = [input_for(rng, self.config, line) for line in frame.lines]
                frame = replace(frame, lines=lines)
            yield replace(frame, samples=input_for(rng, self.config, frame.samples))

    def _maps_of_cells(self, rng: np.random.Generator) -> Iterator[Frame]:
        config = self.config
        (rows, columns), longest = config.footprint.shape, config.line_width

        def shape(height: int, length: int) -> tuple[int, int]:
            return height, min(length, longest)

        heights, lengths = edge_sizes(rows), edge_sizes(columns)
        for turn in range(max(len(heights), len(lengths))):
            height, length = heights[turn % len(heights)], lengths[turn % len(lengths)]
            for each in (shape(height, length), shape(height, columns + 1), shape(rows, length)):
                yield Frame(varied(rng, config, each), self._settings(rng))
        roomy = shape(rows + 2, columns + 3)
        yield from map(Frame, patterns(rng, config, roomy))
        # Every address of the memories, and a count of lines that borrows through many bits.
        for each in (
            shape(rows + 1, longest),
            shape(66, 3),
            *[roomy] * 4,
            *[shape(rows, columns)] * 4,
        ):
            settings = self._settings(rng)
            yield Frame(self._near_threshold(rng, each, settings), settings)
        for _ in range(8 * config.peaks):
            yield Frame(self._flat_tops(rng, roomy))

        usual, counts_lines = min(columns + 2, longest), config.list or config.flushed_lines > 0
        shapes = list(broken_shapes(usual, rows, longest, counts_lines))
        if config.list:  # Lines beyond the height.
            shapes.append(([usual] * (rows + 2), rows, {}))
        for lengths, height, faults in shapes:
            whole = self._near_threshold(rng, shape(rows, columns + int(rng.integers(3))), {})
            cells = self._near_threshold(rng, (len(lengths), max(lengths)), {})
            lines = [line[:length] for line, length in zip(cells, lengths, strict=True)]
            yield AfterBroken(whole, lines=lines, height=height, **faults)

    @staticmethod
    def random_config(rng: np.random.Generator) -> Cfar2dConfig:
        def pick(*choices: Any) -> Any:
            return choices[rng.integers(len(choices))]

        method, detector = pick("os", "os", "ca"), pick("square", "square", "linear", "log")
        options: dict[str, Any] = pick(
            # The rate 0.1 can need a factor below 1, which no offset under `log` gives.
            {"pfa": pick(1e-3 if detector == "log" else 0.1, 1e-2, 1e-4)},
            {"scale": pick(0.3, 1, 2, 6, 1000.5, float(rng.uniform(0.5, 12)))},
        )
        iq = pick(False, False, True)
        if detector == "log" and ("pfa" in options or iq):
            options["db_per_count"] = pick(0.25, 1.0, 3.0)
        no_noise = pick(False, True)
        ranks = method == "os" and not no_noise  # By far the largest circuit.
        width = pick(1, 2, 3, 5, 8) if ranks else pick(1, 2, 3, 5, 8, 8, 12, 16, 33, 64)
        config = Cfar2dConfig(
            width=-(-width // 2) if iq else width,
            iq=iq,
            signed=pick(False, True),
            train=pick("1", "1", "2", "0x1", "0x4", "1x0", "3x0", "1x3", "2x1"),
            guard=pick("0", "0", "1", "0x1", "1x0", "0x2", "2x0"),
            method=method,
            shape=pick("box", "cross"),
            detector=detector,
            edge=pick("skip", "wrap"),
            line_width=pick(1, 2, 3, 9, 13, 16, 16, 17, 24, 40),
            peaks=pick(False, True),
            runtime=pick(False, False, True),
            no_noise=no_noise,
            list=pick(False, False, True),
            family=pick("ice40", *FAMILIES),
            **options,
        )
        k = pick(None, int(rng.integers(config.cells)) + 1)
        return replace(config, k=k) if config.ranked else config

    def _whole(self, cells: Samples, settings: Mapping[str, int]) -> Transaction:
        config, (height, length) = self.config, cells.shape
        results = self._results(cells, config, settings)
        # The cell that brings each window's bottom right corner, if the map has it.
        y, x = results["row"] + config.reach[0], results["column"] + config.reach[1]
        cause = np.where((y < height) & (x < length) & (not config.padding), y * length + x, -1)
        if config.list:
            results["last"] = last_flags(cells.size)
        results = {name: values.ravel() for name, values in (results | {"cause": cause}).items()}
        if config.list:
            kept = results["detect"] | results["last"].astype(bool)
            results = {name: values[kept] for name, values in results.items()}
        inputs = self._inputs(list(cells), {**settings, "cfg_height": height})
        idle = self._idle([length] * height, whole=True)
        return Transaction(inputs, self._beats(results), results["cause"], idle)

    def _broken(self, frame: AfterBroken) -> Results:
        """Each line gives its output line, up to the first of a wrong length, which is cut."""
        config, lines = self.config, list(frame.lines[: frame.height]) * frame.has_start
        above, padding, longest = config.reach[0], config.padding, config.line_width
        usual = min(len(frame.lines[0]), longest)
        is_open = not frame.has_last_end and len(frame.lines[-1]) < longest
        if padding and is_open:  # A line without its end stays in the memory that wraps it.
            lines, is_open = lines[:-1], False
        padded = [np.pad(line[:longest], padding, "wrap")[: usual + 2 * padding] for line in lines]
        parts = [self._results(frame.samples[:1, :0], config, {})]
        for row, line in enumerate(lines):
            length = len(padded[row])
            seen = np.stack([each[:length] for each in padded[: row + 1]])
            found = self._results(seen, replace(config, edge="skip"), {})
            found = {name: each[:, padding : length - padding] for name, each in found.items()}
            found["column"] = found["column"] - padding
            found["last"][:, -1] = not config.list
            cut_off = is_open and row == len(lines) - 1 and (not row or len(line) < usual)
            if cut_off and not config.reach[1]:  # No cell of it was still waiting for more.
                found["last"][:] = 0
            due = (found["row"] == row - above) & (found["detect"] | (not config.list))
            if config.list and row == frame.height - 1 and not cut_off:
                due[-1, -1] = found["last"][-1, -1] = True
            parts.append({name: each[due] for name, each in found.items()})
            if len(line) != usual:
                break
        return {name: np.concatenate([part[name].ravel() for part in parts]) for name in parts[0]}

    @staticmethod
    def _results(samples: Samples, config: Cfar2dConfig, settings: Mapping[str, int]) -> Results:
        cells = np.asarray(iq_cells(samples, config))
        found, (row, column) = detect_in_map(cells, config, settings), np.indices(cells.shape)
        last = (column == cells.shape[1] - 1) & (not config.list)
        place = {"row": row, "column": column, "last": last}
        return {"data": cells, "detect": found.detect, "noise": found.noise, **place}

    def _beats(self, results: Results) -> Beats:
        start = np.arange(len(results["data"])) == 0
        return {
            "data": pack(results["data"], self.config.cell_width),
            "last": results["last"].astype(np.uint64),
            "user": self.pack_user(results | {"start": start}),
        }

    def _inputs(self, lines: Sequence[Samples], settings: Mapping[str, int]) -> Beats:
        """Only the first cell's settings count, so the others carry their complement."""
        data = input_words(self.config, np.concatenate(lines))
        inputs = {"data": data, **{n: np.zeros(len(data), np.uint64) for n in ("last", "user")}}
        inputs["last"][np.cumsum([len(line) for line in lines]) - 1] = inputs["user"][0] = 1
        for each in self.config.run_time_settings:
            value = settings.get(each.port, each.nominal) % (1 << each.width)
            kind = np.uint64 if each.width <= 64 else object
            inputs[each.port] = np.full(len(data), value ^ (1 << each.width) - 1, kind)
            inputs[each.port][0] = value
        return inputs

    def _idle(self, lengths: list[int], whole: bool = False) -> int:
        config, (above, beside) = self.config, self.config.reach

        def flush(length: int) -> int:
            return config.flushed_lines * (length + 2 * config.padding + REST_CLOCKS)

        if config.padding:
            # A line waits for the one before it, and even for the flush of an earlier map.
            longest = config.line_width
            circles = sum(-(-length // longest) for length in lengths)
            replays = sum(2 * beside + 2 + beside // min(length, longest) for length in lengths)
            cuts = (circles - len(lengths)) * (3 * beside + 2)
            return replays + cuts + flush(longest) + longest + 3 * beside + 2 * REST_CLOCKS + 2
        if not above or (config.list and beside):
            return 0
        if whole and lengths[0] > SHORT_LINE_WORDS:
            return REST_CLOCKS * (not config.list) + flush(lengths[0])
        return REST_CLOCKS * len(lengths) + flush(lengths[0]) * whole

    def _settings(self, rng: np.random.Generator) -> dict[str, int]:
        """Any value that each port can carry, so out-of-range ones too."""
        if not self.config.runtime or rng.random() < 0.2:
            return {}
        k_bits, scale_bits = (self.config.settings[port] for port in ("cfg_k", "cfg_scale"))
        scale = int.from_bytes(rng.bytes(16)) % (1 << int(rng.integers(scale_bits + 1)))
        return {"cfg_k": int(rng.integers(1 << k_bits)), "cfg_scale": scale}

    def _near_threshold(
        self, rng: np.random.Generator, shape: tuple[int, int], settings: dict[str, int]
    ) -> Samples:
        """Noise with cells on their thresholds and one count above, where rounding shows."""
        config, (low, high) = self.config, self.config.sample_range
        q, frac = settings.get("cfg_scale", config.factor.q), config.factor.frac
        shrink = 0 if config.detector == "log" else max(q.bit_length() - frac, 0)
        cells = draw(rng, config, shape) >> min(shrink, config.cell_width - 1)
        # No spot is in the window of another, and one is the first cell that is tested.
        spots = tuple(slice(reach, None, reach + 1) for reach in config.reach)
        levels = detect_in_map(cells, config, settings).noise[spots].astype(object)
        thresholds = levels + q if config.detector == "log" else levels * q >> frac
        cells[spots] = np.clip(
            thresholds + rng.integers(2, size=levels.shape).astype(object), low, high
        )
        return cells

    def _flat_tops(self, rng: np.random.Generator, shape: tuple[int, int]) -> Samples:
        """A few cells at or just below the top, often next to each other, and the rest low."""
        cells, (low, high) = draw(rng, self.config, shape), self.config.sample_range
        tops = np.array([max(low, 0) if high > 1 else low, high - 1, high], dtype=cells.dtype)
        return rng.choice(tops, shape, p=[0.75, 0.1, 0.15])
