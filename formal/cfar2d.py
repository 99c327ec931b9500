"""The claim about the detector for maps, on whole maps of every small size."""

import itertools

import numpy as np
from amaranth import Const

from ..golden.configs.cfar2d import Cfar2dConfig
from ..golden.errors import Refusal
from .claim import Expression, Fields, every, total
from .sliding import Case
from .video import VideoClaim


class Cfar2dClaim(VideoClaim[Cfar2dConfig]):
    def __init__(self, config: Cfar2dConfig) -> None:
        if config.iq:
            raise Refusal("--formal has no claim for --iq: drop it")
        if config.list:  # The monitor must know, as an input comes, whether it gives an output.
            raise Refusal(
                "--formal cannot follow the outputs of --list: drop it to prove the same verdicts"
            )
        above, beside = config.reach
        super().__init__(config, 2 * above + 2, min(config.line_width, 2 * beside + 2))
        along = self.longest - 1 if config.padding else beside
        self.before = self.after = max(above * self.longest + along, 1)
        noise = "the cell of the right rank, by counting" if config.ranked else "the right mean"
        self.statement = (
            f"each noise estimate is {noise}, and " * (not config.no_noise)
            + "each cell comes out with the right verdict, with tuser and tlast in place, "
            + f"in maps of up to {self.tallest} lines of {self.longest} cells"
            + ", for all settings in range" * config.runtime
        )

    def allows(self, offered: Fields, settings: Fields) -> Expression:
        k = settings.get("cfg_k", Const(1))
        return super().allows(offered, settings) & (k > 0) & (k <= self.config.cells)

    def accepts(self, case: Case, result: Fields) -> Expression:
        config, (above, beside) = self.config, self.config.reach
        height, length = case.sizes["cfg_height"], case.sizes["length"]
        row, column = divmod(case.at, length)

        def near(down: int, right: int) -> Expression:
            return self.samples(case.frame[(row + down) * length + (column + right) % length])[0]

        cell, verdict = near(0, 0), result["user"][1:]
        checks = [
            result["data"] == cell.as_unsigned(),
            result["user"][0] == (case.at == 0),
            result["last"] == (column == length - 1),
        ]
        margin = beside - config.padding
        if not (above <= row < height - above and margin <= column < length - margin):
            return every([*checks, verdict == 0])

        references = [near(*at) for at in (np.argwhere(config.footprint) - config.reach).tolist()]
        if config.ranked:
            noise = self.counters.of_rank(references, case.settings.get("cfg_k", config.rank) - 1)
        else:
            noise = total(references) // len(references)
        factor = case.settings.get("cfg_scale", config.factor.q)
        threshold = noise + factor if config.detector == "log" else noise * factor
        conditions = [cell << config.factor.frac > threshold]
        if config.peaks:
            for at in itertools.product(*((-1, 0, 1) if n else (0,) for n in config.reach)):
                conditions.append(cell > near(*at) if at > (0, 0) else cell >= near(*at))
        if not config.no_noise:
            checks.append(self.samples(verdict[1:])[0] == noise)
        return every([*checks, verdict[0] == every(conditions)])
