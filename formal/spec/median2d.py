"""What is claimed of `median2d`: each pixel is the one of the right rank in its padded window."""

import numpy as np

from ...golden.configs.median2d import Median2dConfig
from ...golden.logic import Time, Word, joined, some, total
from ...golden.median2d import other_pixels
from .base import Result, Witnesses
from .borders import source
from .bus import Transfers
from .video import Cursor, Geometry, Place, Video


class Median2dSpec(Video[Median2dConfig]):
    """Under `--border valid` a result stands for its window's top left pixel, not its centre."""

    def __init__(self, config: Median2dConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        (above, beside), pixels = config.reach, config.pixels
        geometry = Geometry(above, -(-beside // pixels), flushes=above > 0)
        if config.border == "valid":
            geometry = Geometry(2 * above, -(-2 * beside // pixels), False, 2 * beside // pixels)
        self.scan(geometry, config.line_words, 2 * -(-beside // pixels) + 1, small)
        mends = config.defects is not None
        self.statement = (
            f"each {'defective ' * mends}pixel is the one of the right rank, by counting, "
            f"{'and each other unchanged, ' * mends}with tuser and tlast in place, in well-formed "
            f"frames of any height and of up to {self.longest * pixels} pixels a line"
        )

    def allows(self, t: Time, following: Cursor) -> Word:
        """A mosaic has an even width and height."""
        config, even = self.config, t.graph.constant(1)
        if config.bayer and config.pixels == 1:
            even &= following.ended.implies(following.x[0])
        if config.bayer and self.geometry.flushes:
            even &= self.starts(t).implies(~following.left[0])
        return even

    def across(self, t: Time, place: Place, pixel: int, column: int) -> tuple[Word, Word]:
        """For a column of a pixel's window: whether it is outside, or else its pixel's number."""
        config, reach = self.config, self.config.sides[1] // 2
        before = place.x * config.pixels + pixel
        after = place.right * config.pixels + (config.pixels - 1 - pixel)
        if config.border == "valid":
            return after < column * config.stride, before + column * config.stride
        left, right = (divmod(each, config.stride)[0] for each in (before, after))
        outside, found = source(left, right, reach, column, config.border)
        return outside, (before + found * config.stride - reach * config.stride)[: len(before)]

    def upward(self, t: Time, place: Place, row: int) -> tuple[Word, Word]:
        """For a row of a window: whether it is outside, or else its lines above the latest."""
        config, reach = self.config, self.config.sides[0] // 2
        if config.border == "valid":
            return t.graph.constant(0), t.graph.constant((2 * reach - row) * config.stride)
        up, down = (divmod(each, config.stride)[0] for each in (place.up, place.down))
        outside, found = source(up, down, reach, row, config.border)
        return outside, (place.down + reach * config.stride).less_by(found * config.stride)

    def column_at(self, t: Time, position: Word) -> tuple[Word, Word]:
        """The `x` of the word that holds a pixel of a line, and the pixel's place in that word."""
        x, lane = divmod(position, self.config.pixels)
        return x[: len(self.at(t).x)], lane

    def window(
        self, t: Time, place: Place, pixel: int, channel: int
    ) -> tuple[list[list[Word]], Word]:
        """The samples row by row, and whether any lies outside the frame."""
        config, (rows, columns), lines, overhangs = self.config, self.config.sides, [], []
        for row in range(rows):
            (high, up), line = self.upward(t, place, row), []
            for column in range(columns):
                wide, position = self.across(t, place, pixel, column)
                x, lane = self.column_at(t, position)
                word = up.select([self.column(t, x, n) for n in range(2 * config.reach[0] + 1)])
                sample = lane.select(word.lanes(config.width)[channel :: config.channels])
                line.append((high | wide).choose(self.key(t, config.cval), sample))
                overhangs.append(high | wide)
            lines.append(line)
        return lines, some(overhangs)

    def result(self, t: Time, later: Word) -> Result:
        config, witnesses, place, samples = self.config, Witnesses(t), self.place(t, later), []
        for pixel, channel in np.ndindex(config.pixels, config.channels):
            lines, overhangs = self.window(t, place, pixel, channel)
            centre, key = lines[len(lines) // 2][len(lines[0]) // 2], self.ranked(witnesses, lines)
            if config.defects is not None:
                key = self.is_defect(t, centre, lines).choose(key, centre)
            if config.border == "pass":
                key = overhangs.choose(centre, key)
            # Under `valid`, zeros fill up a line's last word.
            samples.append((overhangs & int(config.border == "valid")).choose(0, self.samples(key)))
        fields = {"data": joined(samples), **self.framing(place, self.at(t).ended)}
        return Result(witnesses.right, fields)

    def ranked(self, witnesses: Witnesses, lines: list[list[Word]]) -> Word:
        *along, final = self.config.rankings
        if along:
            lines = [[witnesses.of_rank(line, along[0].rank)] for line in lines]
        members = [lines[row][column] for column, row in np.argwhere(final.footprint.T).tolist()]
        return witnesses.of_rank(members, final.rank)

    def is_defect(self, t: Time, centre: Word, lines: list[list[Word]]) -> Word:
        """More than the margin above all but `cluster` - 1 of the other pixels, or below."""
        config = self.config
        margin = self.setting(t, "defects", config.defects or 0)
        others = [lines[y][x] for y, x in np.argwhere(other_pixels(config.size, config.shape))]
        hot = joined(centre > other + margin for other in others)
        dead = joined(centre + margin < other for other in others)
        return some(total(bits) > len(others) - config.cluster for bits in (hot, dead))
