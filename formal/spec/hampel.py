"""What is claimed of `hampel`: the rule as the manifest states it, with `scale_q` and the MAD."""

from ...golden.configs.hampel import HampelConfig
from ...golden.logic import Time, Word, joined, total
from .base import Result, Witnesses
from .bus import Transfers
from .sliding import Filter


class HampelSpec(Filter[HampelConfig]):
    def __init__(self, config: HampelConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        self.statement = f"each output and its flag follow the Hampel rule, {self.scope}"

    def result(self, t: Time, later: Word) -> Result:
        config, witnesses, window = self.config, Witnesses(t), self.window(t, later)
        half, (q, frac), centre = config.window // 2, config.factor, self.recall(t, window.centre)
        median = witnesses.of_rank(window.members, half)

        def distance(sample: Word) -> Word:
            return sample.less_by(median) | median.less_by(sample)

        # The MAD is below a bound exactly when more than half of the distances are.
        nearer = joined(distance(each) * q < distance(centre) << frac for each in window.members)
        outlier = (total(nearer) > half) & (distance(centre) > config.floor) & ~window.passes
        other = {"median": median, "zero": self.key(t, 0), "none": centre}[config.replace]
        fields = {"data": self.samples(outlier.choose(other, centre)), "outlier": outlier}
        return Result(witnesses.right, fields | self.framing(t, later, window.centre))
