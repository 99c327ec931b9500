"""Video frames for the image filter, whole and broken, and the model's answers."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..golden.configs.median2d import PIXELS_PER_CLOCK, Median2dConfig
from ..golden.families import FAMILIES
from ..golden.footprints import SHAPES, footprint
from ..golden.median2d import BORDERS, other_pixels, rank_filter2d
from ..golden.windows import Samples
from .samples import draw, patterns, sometimes_float, varied
from .stimulus import Beats, Frame, Stimulus, Transaction, pack
from .video import (
    REST_CLOCKS,
    SHORT_LINE_WORDS,
    AfterBroken,
    broken_shapes,
    edge_sizes,
    joined,
    with_height,
)

MOST_DRAWN_BITS = 600  # The most bits that a random configuration ranks per clock, for speed.


class Median2dStimulus(Stimulus[Median2dConfig]):
    """A frame's samples are rows by columns by channels, in whole words."""

    def transaction(self, frame: Frame) -> Transaction:
        image = frame.samples.reshape(*frame.samples.shape[:2], self.config.channels)
        if self.config.runtime:
            return self._with_margin(frame)
        whole = self._whole(image)
        if not isinstance(frame, AfterBroken):
            return whole
        broken = self._broken(frame)
        later = np.where(whole.cause < 0, -1, whole.cause + len(broken.inputs["data"]))
        return Transaction(
            joined([broken.inputs, whole.inputs]),
            joined([broken.expected, whole.expected]),
            np.concatenate([broken.cause, later]),
            broken.idle + whole.idle,
        )

    def frames(self, rng: np.random.Generator) -> Iterator[Frame]:
        top = (1 << self.config.width) - 1
        for frame in itertools.chain(self._frames(rng), self._planted(rng)):
            if self.config.runtime and not frame.settings:
                margin = int(rng.integers(top + 1, dtype=np.uint64)) >> int(rng.integers(4))
                frame = replace(frame, settings={"cfg_defects": margin})
            yield frame

    def _planted(self, rng: np.random.Generator) -> Iterator[Frame]:
        """Flat frames, with about `cluster` pixels a window off by the margin or by one more."""
        config, (low, high) = self.config, self.config.sample_range
        if config.defects is None:
            return
        margins = [config.defects]
        if config.runtime:
            margins += [0, high - low, *(1 << bit for bit in range(config.width))]
        rows, columns = (2 * reach + 2 for reach in config.reach)
        columns = min(-(-2 * columns // config.pixels), config.line_words) * config.pixels
        shape = rows, columns, config.channels
        for margin in margins:
            step = min(margin + 1, high - low)
            for flat, sign in ((low, 1), (high, -1), (high - step, 1), (low + step, -1)):
                levels = [flat, flat + sign * margin, flat + sign * step]
                share = min(config.cluster / math.prod(config.sides), 0.5)
                odds = [1 - 1.5 * share, share / 2, share]
                image = np.array(levels, draw(rng, config, 1).dtype)[rng.choice(3, shape, p=odds)]
                yield Frame(image, {"cfg_defects": margin} if config.runtime else {})

    def _frames(self, rng: np.random.Generator) -> Iterator[Frame]:
        config = self.config
        above, beside = config.reach
        rows, words = 2 * above + 1, -(-2 * beside // config.pixels) + 1

        def shape(height: int, length: int) -> tuple[int, int, int]:
            return height, min(length, config.line_words) * config.pixels, config.channels

        heights, lengths = edge_sizes(rows), edge_sizes(words)
        for turn in range(max(len(heights), len(lengths))):
            height, length = heights[turn % len(heights)], lengths[turn % len(lengths)]
            for each in (shape(height, length), shape(height, words + 1), shape(rows, length)):
                yield Frame(varied(rng, config, each))
        yield from map(Frame, patterns(rng, config, shape(rows + 1, words + 2)))
        # Every address of the line buffers, and a count of lines that borrows through many bits.
        yield Frame(draw(rng, config, shape(rows, config.line_words)))
        yield Frame(draw(rng, config, shape(66, 3)))

        usual, counts_lines = min(words + 2, config.line_words), config.flushed_lines > 0
        for lengths, height, faults in broken_shapes(usual, rows, config.line_words, counts_lines):
            whole = draw(rng, config, shape(rows, int(rng.integers(words, words + 3))))
            lines = [draw(rng, config, (n * config.pixels, config.channels)) for n in lengths]
            yield AfterBroken(whole, lines=lines, height=height, **faults)

    @staticmethod
    def random_config(rng: np.random.Generator) -> Median2dConfig:
        rows, columns = (int(side) for side in rng.choice([1, 3, 3, 3, 5, 5, 7], 2))
        separable = bool(rng.random() < 0.25)
        shape = "square" if separable or rng.random() < 0.4 else str(rng.choice(SHAPES))
        count = min(rows, columns) if separable else int(footprint((rows, columns), shape).sum())
        config = Median2dConfig(
            width=int(rng.choice([1, 2, 3, 5, 8, 10] + [16, 33, 64] * (rows * columns < 10))),
            signed=bool(rng.random() < 0.3),
            size=f"{rows}x{columns}",
            shape=shape,
            separable=separable,
            rank=int(rng.integers(-count, count)) if rng.random() < 0.5 else None,
            border=str(rng.choice(BORDERS)),
            line_width=int(rng.choice([1, 2, 3, 4, 9, 16, 17, 24, 40])),
            pixels=int(rng.choice(PIXELS_PER_CLOCK, p=[0.5, 0.25, 0.15, 0.1])),
            channels=int(rng.choice([1, 1, 1, 2, 3])),
            family=str(rng.choice(list(FAMILIES))),
        )
        if count * config.lanes * config.width > MOST_DRAWN_BITS:
            config = replace(config, width=max(MOST_DRAWN_BITS // (count * config.lanes), 1))
        cval = int(draw(rng, config, 1)[0]) if config.border == "constant" else 0
        config = replace(
            config, cval=cval, bayer=bool(rng.random() < 0.3) and config.line_width > 1
        )
        if rows * columns > 1 and rng.random() < 0.35:
            margin = int(rng.integers(1 << config.width, dtype=np.uint64)) >> int(rng.integers(4))
            config = replace(config, defects=margin, runtime=bool(rng.random() < 0.5))
            others = int(other_pixels(config.size, shape).sum())
            config = replace(config, cluster=min(int(rng.choice([1, 1, 2, 2, 3, others])), others))
        return sometimes_float(rng, config)

    def _with_margin(self, frame: Frame) -> Transaction:
        """The transaction of a core with this frame's margin fixed, plus the port `cfg_defects`.

        The port is right only with a frame's first word, where the core must read it.
        """
        config = self.config
        margin = frame.settings.get("cfg_defects", config.defects or 0)
        fixed = Median2dStimulus(replace(config, defects=margin, runtime=False)).transaction(frame)
        values = np.array([margin ^ (1 << config.width) - 1, margin], dtype=np.uint64)
        port = values[fixed.inputs["user"].astype(int)]
        return replace(fixed, inputs=fixed.inputs | {"cfg_defects": port})

    def _whole(self, image: Samples) -> Transaction:
        config = self.config
        above, beside = config.reach
        height, length = len(image), image.shape[1] // config.pixels
        result = self._filtered(image)

        # The word that brings each window's bottom right corner, if the image has it.
        extent = 2 if config.border == "valid" else 1
        y, x = np.ogrid[: len(result), : -(-result.shape[1] // config.pixels)]
        y, x = y + extent * above, x - (-extent * beside // config.pixels)
        cause = np.where((y < height) & (x < length), y * length + x, -1).ravel()

        rests = height if above and length <= SHORT_LINE_WORDS else bool(config.flushed_lines)
        idle = REST_CLOCKS * rests + config.flushed_lines * (length + REST_CLOCKS)
        inputs = with_height(self._beats(image), height)
        return Transaction(inputs, self._beats(result), cause, idle)

    def _broken(self, frame: AfterBroken) -> Transaction:
        """Each line gives its output line, up to the first of a wrong length, which is cut."""
        config, lines = self.config, frame.lines
        above, beside = config.reach
        inputs = joined([self._beats(line[np.newaxis]) for line in lines])
        inputs["user"][0 + frame.has_start :] = 0
        inputs["last"][-1] = frame.has_last_end

        outputs = [self._beats(lines[0][np.newaxis, :0])]
        longest = config.line_words * config.pixels
        usual = min(len(lines[0]), longest)
        silent = 2 * above if config.border == "valid" else above
        # A line that is cut off ends in `tlast` only if its last word was still waiting for more.
        waits = 2 * beside % config.pixels if config.border == "valid" else beside
        for row, line in enumerate(lines if frame.has_start else []):
            if row >= silent:
                result = self._cut_line([each[:usual] for each in lines[: row + 1]])
                outputs.append(self._beats(result[row - silent][np.newaxis]))
                is_open = row == len(lines) - 1 and not frame.has_last_end
                if is_open and len(line) < (usual if row else longest) and not waits:
                    outputs[-1]["last"][:] = 0
            if len(line) != usual:
                break
        expected = joined(outputs)
        expected["user"][1:] = 0
        cause = np.full(len(expected["data"]), -1)
        idle = REST_CLOCKS * len(lines) if above else 0
        return Transaction(with_height(inputs, frame.height), expected, cause, idle)

    def _cut_line(self, lines: list[Samples]) -> Samples:
        """The filtered image as it stands when the last of its lines, perhaps short, has come."""
        config, length = self.config, len(lines[-1])
        result = self._filtered(np.stack([line[:length] for line in lines]))
        rows_first = len(config.rankings) > 1 and config.defects is None
        if not rows_first or config.border in ("pass", "valid"):
            return result
        # The rows' pass has seen the earlier lines at their full length.
        rows, columns = config.sides
        along = [self._filtered(line[np.newaxis], size=(1, columns))[0, :length] for line in lines]
        return self._filtered(np.stack(along), size=(rows, 1))

    def _filtered(self, image: Samples, **changes: Any) -> Samples:
        config, sample = self.config, self.config.sample_format
        names = ("size", "shape", "separable", "rank", "border", "bayer", "defects", "cluster")
        options = {name: getattr(config, name) for name in names} | changes
        cval = sample.sortable_of(config.cval)
        return sample.from_sortable(rank_filter2d(sample.to_sortable(image), cval=cval, **options))

    def _beats(self, image: Samples) -> Beats:
        """The words of an image. Zeros fill up each line's last word."""
        config = self.config
        filled = np.pad(image, ((0, 0), (0, -image.shape[1] % config.pixels), (0, 0)))
        data = pack(filled.reshape(-1, config.lanes), config.width)
        last, user = np.zeros((2, len(data)), dtype=np.uint64)
        if len(data):
            last.reshape(len(image), -1)[:, -1] = user[0] = 1
        return {"data": data, "last": last, "user": user}
