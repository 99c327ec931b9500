"""The claim about the image filter, on whole frames of every small size."""

from collections.abc import Sequence

import numpy as np
from amaranth import Const, Mux

from ..golden.configs.median2d import Median2dConfig
from ..golden.median2d import each_plane, other_pixels
from ..golden.windows import Samples, extend
from .claim import Expression, Fields, every
from .median2d_theorem import median2d_theorem
from .sliding import Case, Sizes
from .theorem import Theorem
from .video import VideoClaim


class Median2dClaim(VideoClaim[Median2dConfig]):
    """Each output has the right rank in the window that the model's own padding gives it."""

    def __init__(self, config: Median2dConfig) -> None:
        above, beside = config.reach
        reach = -(-beside // config.pixels)
        # A mosaic has an even height and width.
        self._steps = {"cfg_height": config.stride, "length": -(-config.stride // config.pixels)}
        longest = min(config.line_words, 2 * reach + 2)
        super().__init__(config, 2 * above + 2, longest - longest % self._steps["length"])
        if config.border == "valid":  # Outputs belong to the words that end their windows.
            self.margins = 2 * above, 2 * beside // config.pixels
            self.before, self.after = self.margins[0] * self.longest + self.margins[1], 1
        else:
            self.margins = 0, 0
            self.before = self.after = max(above * self.longest + reach, 1)
        self.statement = (
            f"each {'' if config.defects is None else 'defective '}pixel is the one of the right "
            f"rank, by counting, {'' if config.defects is None else 'and each other unchanged, '}"
            "with tuser and tlast in place, "
            f"in frames of up to {self.tallest} lines of {self.longest * config.pixels} pixels"
        )

    def theorem(self) -> type[Theorem] | None:
        return median2d_theorem(self.config)

    def sizes(self) -> dict[str, Sequence[int]]:
        sizes = super().sizes()
        return {name: sizes[name][step - 1 :: step] for name, step in self._steps.items()}

    def yields(self, position: int, sizes: Sizes, last: bool) -> bool:
        row, word = divmod(position, sizes["length"])
        return row >= self.margins[0] and word >= self.margins[1]

    def accepts(self, case: Case, result: Fields) -> Expression:
        config, (rows, columns) = self.config, self.config.sides
        height, length = case.sizes["cfg_height"], case.sizes["length"]
        row, word = np.subtract(divmod(case.at, length), self.margins).tolist()
        checks = [
            result["user"] == (row == word == 0),
            result["last"] == (case.at % length == length - 1),
        ]
        # Samples are numbered as they arrive; -1 is beyond the image.
        numbers = np.arange(height * length * config.lanes).reshape(height, -1, config.channels)
        if config.border != "valid":
            border = "constant" if config.border == "pass" else config.border
            margins = [(rows // 2,) * 2, (columns // 2,) * 2, (0, 0)]

            def padded(plane: Samples) -> Samples:
                return extend(plane, margins, border, -1)

            numbers = each_plane(padded, numbers) if config.bayer else padded(numbers)

        def sample(number: int) -> Expression:
            if number < 0:
                return Const(config.cval)
            return self.samples(case.frame[number // config.lanes])[number % config.lanes]

        for lane, output in enumerate(self.samples(result["data"])):
            column = word * config.pixels + lane // config.channels
            window = numbers[row :: config.stride, column :: config.stride, lane % config.channels]
            window = window[:rows, :columns]
            if window.shape[1] < columns:  # Zeros fill up a line's last word.
                checks.append(output == 0)
            elif config.border == "pass" and (window < 0).any():
                checks.append(output == sample(int(window[rows // 2, columns // 2])))
            else:
                lines = [[sample(number) for number in line] for line in window.tolist()]
                is_right = self._is_ranked(output, lines)
                if config.defects is not None:
                    centre = lines[rows // 2][columns // 2]
                    margin = case.settings.get("cfg_defects", config.defects)
                    places = np.argwhere(other_pixels(config.size, config.shape)).tolist()
                    hot = every(centre > lines[y][x] + margin for y, x in places)
                    dead = every(centre + margin < lines[y][x] for y, x in places)
                    is_right = Mux(hot | dead, is_right, output == centre)
                checks.append(is_right)
        return every(checks)

    def _is_ranked(self, output: Expression, lines: list[list[Expression]]) -> Expression:
        *along, final = self.config.rankings
        if along:
            lines = [[self.counters.of_rank(line, along[0].rank)] for line in lines]
        members = [lines[row][column] for row, column in np.argwhere(final.footprint).tolist()]
        return self.counters.has_rank(output, members, final.rank)
