"""The claim about the image filter, on whole frames of every small size."""

from collections.abc import Iterable, Sequence

import numpy as np
from amaranth import Const, Module

from ...golden.configs.median2d import Median2dConfig
from ...golden.windows import extend
from .claim import Expression, Fields, Probes, every
from .sliding import Case, Sizes, SlidingClaim


class Median2dClaim(SlidingClaim[Median2dConfig]):
    """A frame's sizes are `cfg_height` lines of `length` words."""

    def __init__(self, config: Median2dConfig) -> None:
        super().__init__(config)
        above, beside = config.reach
        reach = -(-beside // config.pixels)
        self.longest, self.tallest = min(config.line_words, 2 * reach + 2), 2 * above + 2
        self.horizon = self.longest * self.tallest - 1
        if config.border == "valid":  # Outputs belong to the words that end their windows.
            self.margins = 2 * above, 2 * beside // config.pixels
            self.before, self.after = self.margins[0] * self.longest + self.margins[1], 1
        else:
            self.margins = 0, 0
            self.before = self.after = max(above * self.longest + reach, 1)
        self.statement = (
            "each pixel is the one of the right rank, by counting, with tuser and tlast in place, "
            f"in frames of up to {self.tallest} lines of {self.longest * config.pixels} pixels"
        )

    def sizes(self) -> dict[str, Sequence[int]]:
        return {"cfg_height": range(1, self.tallest + 1), "length": range(1, self.longest + 1)}

    def ends(self, offered: Fields) -> Expression:
        return self.wherever(lambda position, sizes: position == _words(sizes) - 1)

    def allows(self, offered: Fields, settings: Fields) -> Expression:
        starts = self.wherever(lambda position, sizes: position == 0)
        ends_line = self.wherever(lambda position, sizes: (position + 1) % sizes["length"] == 0)
        return (offered["user"] == starts) & (offered["last"] == ends_line)

    def record(self, m: Module, probes: Probes, first: Expression) -> Expression:
        return probes.offered["data"]

    def followers(self, position: int, sizes: Sizes) -> Iterable[int]:
        left = _words(sizes) - 1 - position
        return [min(left, self.after)] if left >= 0 else []

    def yields(self, position: int, sizes: Sizes, last: bool) -> bool:
        row, word = divmod(position, sizes["length"])
        return row >= self.margins[0] and word >= self.margins[1]

    def accepts(self, case: Case, result: Fields) -> Expression:
        config, (above, beside) = self.config, self.config.reach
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
            numbers = extend(numbers, [(above, above), (beside, beside), (0, 0)], border, -1)

        def sample(number: int) -> Expression:
            if number < 0:
                return Const(config.cval)
            return self.samples(case.frame[number // config.lanes])[number % config.lanes]

        for lane, output in enumerate(self.samples(result["data"])):
            column = word * config.pixels + lane // config.channels
            window = numbers[row:, column:, lane % config.channels][
                : 2 * above + 1, : 2 * beside + 1
            ]
            if window.shape[1] <= 2 * beside:  # Zeros fill up a line's last word.
                checks.append(output == 0)
            elif config.border == "pass" and (window < 0).any():
                checks.append(output == sample(int(window[above, beside])))
            else:
                lines = [[sample(number) for number in line] for line in window.tolist()]
                checks.append(self._is_ranked(output, lines))
        return every(checks)

    def _is_ranked(self, output: Expression, lines: list[list[Expression]]) -> Expression:
        *along, final = self.config.rankings
        if along:
            lines = [[self.counters.of_rank(line, along[0].rank)] for line in lines]
        members = [lines[row][column] for row, column in np.argwhere(final.footprint).tolist()]
        return self.counters.has_rank(output, members, final.rank)


def _words(sizes: Sizes) -> int:
    return sizes["cfg_height"] * sizes["length"]
