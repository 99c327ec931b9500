"""What is claimed of `median`: each output is the sample of the right rank in its window."""

from ...golden.configs.median import MedianConfig
from ...golden.logic import Time, Word, joined, total
from .base import Result, Spec, Witnesses
from .bus import Transfers
from .sliding import Filter, Window


def median_spec(config: MedianConfig, transfers: Transfers, small: bool) -> Spec[MedianConfig]:
    kind = BlockSpec if config.block != "off" else LanesSpec if config.lanes > 1 else MedianSpec
    return kind(config, transfers, small)


class MedianSpec(Filter[MedianConfig]):
    def __init__(self, config: MedianConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        self.statement = (
            f"each output is {'the centre less ' * config.residual}the sample of the right rank, "
            f"by counting, {self.scope}{', for all settings' * config.runtime}"
        )

    def result(self, t: Time, later: Word) -> Result:
        witnesses, window = Witnesses(t), self.window(t, later)
        centre = self.recall(t, window.centre)
        value = window.passes.choose(centre, self.ranked(t, witnesses, window))
        data = self.finished(centre, value)
        return Result(witnesses.right, {"data": data, **self.framing(t, later, window.centre)})

    def ranked(self, t: Time, witnesses: Witnesses, window: Window) -> Word:
        config, (members, counted, _, _) = self.config, window
        count = total(counted).resized(config.window.bit_length() + 1)
        lower, upper = count.less_by(1)[1:], count[1:]
        if config.averages:
            low, high = (witnesses.of_rank(members, rank, counted) for rank in (lower, upper))
            return (low + high)[1:]
        rank = self.setting(t, "rank", config.rank_index)
        if config.median_only:
            rank = lower if config.even == "lower" else upper
        return witnesses.of_rank(members, rank, counted)

    def finished(self, centre: Word, value: Word) -> Word:
        return centre - value if self.config.residual else self.samples(value)


class LanesSpec(MedianSpec):
    """A word holds successive samples, and each has the result of the window that it ends."""

    def __init__(self, config: MedianConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        self.keep(-(-(config.window - 1) // config.lanes) + 1)

    def completed(self, t: Time) -> Word:
        return self.at(t).length >= self.span

    def result(self, t: Time, later: Word) -> Result:
        config, witnesses, results = self.config, Witnesses(t), []
        words = [self.input(t, age).lanes(config.width) for age in range(self.span)]
        latest = [sample for word in words for sample in reversed(word)]
        for age in reversed(range(config.lanes)):
            members = latest[age:][: config.window]
            window = Window(members, t.graph.constant(-1, config.window), later, later)
            centre = members[(config.window - 1) // 2]
            results.append(self.finished(centre, self.ranked(t, witnesses, window)))
        return Result(witnesses.right, {"data": joined(results)})


class BlockSpec(MedianSpec):
    """One median for each block. The frame's last sample fills up a short last block."""

    def __init__(self, config: MedianConfig, transfers: Transfers, small: bool) -> None:
        super().__init__(config, transfers, small)
        window, blocks = config.window, 2 if config.block == "linear" else 1
        self.statement = f"each output is right for its blocks' medians, by counting, {self.scope}"
        self.backlog = self.channels if config.block == "decimate" else blocks * window
        self.keep(blocks * window * self.channels, window * self.channels)

    def filled(self, t: Time) -> Word:
        """How many samples the latest block has."""
        return divmod(self.at(t).phase, self.channels)[0] + 1

    def waiting(self, t: Time) -> Word:
        now, window, filled = self.at(t), self.config.window, self.filled(t)
        if self.config.block == "decimate":
            return t.graph.constant(0)
        # Between two centres, a line needs the later block.
        past_centre = (window - 1) // 2 if self.config.block == "linear" else 0
        waiting = (filled == window).choose(past_centre, filled + past_centre)
        return now.ended.choose(0, waiting.at_most(now.length))

    def completed(self, t: Time) -> Word:
        if self.config.block != "decimate":
            return (self.at(t).waited + 1 - self.waiting(t))[: self.backlog.bit_length()]
        is_full = self.filled(t) == self.config.window
        return is_full.choose(1, self.ended(t).choose(self.channels, 0))

    def is_typical(self, t: Time, later: Word) -> Word:
        return self.at(t).length >= self.span

    def result(self, t: Time, later: Word) -> Result:
        config, witnesses, filled = self.config, Witnesses(t), self.filled(t)
        window, newest = config.window, later if self.channels > 1 else t.graph.constant(0)

        def median(members: list[Word]) -> Word:
            whole = Window(members, t.graph.constant(-1, window), later, later)
            return self.ranked(t, witnesses, whole)

        ages = ((filled + n).less_by(window) * self.channels + newest for n in range(window))
        value = median([self.recall(t, age) for age in ages])
        if config.block == "linear":
            # How far the result lies before the latest block's centre, toward the one before.
            back = (self.age(t, later) + window // 2 + 1).less_by(filled)
            back = (self.at(t).length > filled).choose(back, 0)
            ahead = t.graph.constant(window).less_by(back)
            line = median(self.run(t, filled)) * back + value * ahead
            value = divmod(line, window)[0][: config.width]
        return Result(
            witnesses.right, {"data": self.samples(value), **self.framing(t, later, later)}
        )
