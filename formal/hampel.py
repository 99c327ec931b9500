"""The claim about the Hampel filter."""

from collections.abc import Iterable

import numpy as np
from amaranth import Const, Mux

from ..golden.configs.hampel import HampelConfig
from ..golden.windows import extend
from .claim import Expression, Fields, every
from .sliding import Case, Sizes, SlidingClaim


class HampelClaim(SlidingClaim[HampelConfig]):
    """The rule as the manifest states it: a distance against `scale_q` times the MAD."""

    def __init__(self, config: HampelConfig) -> None:
        super().__init__(config)
        half, channels = config.window // 2, config.channels
        self.trailing = not config.framed or config.border == "valid"
        self.before = half * (1 + self.trailing) * channels
        self.after = max(half * channels * (not self.trailing), int(config.framed))
        self.horizon, self.period = self.before + channels - 1, channels
        whole = "any length" if channels == 1 else "whole rounds"
        self.statement = "each output and its flag follow the Hampel rule, " + (
            f"with tlast in place, in frames of {whole}" if config.framed else "for ever"
        )

    def allows(self, offered: Fields, settings: Fields) -> Expression:
        if self.period == 1 or not self.config.framed:
            return 1
        return ~offered["last"] | self.wherever(lambda at, _: (at + 1) % self.period == 0)

    def followers(self, position: int, sizes: Sizes) -> Iterable[int]:
        counts = super().followers(position, sizes)
        return [n for n in counts if n == self.after or (position + 1 + n) % self.period == 0]

    def yields(self, position: int, sizes: Sizes, last: bool) -> bool:
        return not self.trailing or position // self.period >= self.config.window - 1

    def accepts(self, case: Case, result: Fields) -> Expression:
        config, half = self.config, self.config.window // 2
        at, channel = divmod(case.at, config.channels)
        frame = [self.samples(word)[0] for word in case.frame[channel :: config.channels]]
        at -= half * self.trailing
        border = "nearest" if self.trailing or config.border == "pass" else config.border
        places = extend(np.arange(len(frame)), half, border, -1)[at : at + config.window]
        members = [frame[place] if place >= 0 else Const(config.cval) for place in places]

        median = self.counters.of_rank(members, half)
        distances = [abs(member - median)[: config.width] for member in members]
        # The MAD is below a bound exactly when more than half of the distances are.
        q, frac = config.factor
        nearer = sum((distance * q < distances[half] << frac for distance in distances), Const(0))
        outlier = (nearer > half) & (distances[half] > config.floor)
        if config.border == "pass" and not half <= at < len(frame) - half:
            outlier = Const(0)
        other = {"median": median, "zero": 0, "none": frame[at]}[config.replace]
        checks = [self.samples(result["data"])[0] == Mux(outlier, other, frame[at])]
        if "last" in result:
            checks.append(result["last"] == (case.at == len(case.frame) - 1))
        return every([*checks, result["user"] == outlier])
