"""The limits and the costs of the forms that serve several channels or lanes in every clock."""

from .base import Cost, RankSpec
from .network import Network
from .ranks import Ranks
from .systolic import Systolic


class ChannelNetwork(Network):
    strength = "shares comparisons between windows, and each channel needs only its delay lines"

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        return spec.channels > 1 and spec.lanes == 1

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        width, window, depth = spec.width, spec.window, spec.depth
        # Each merge meets a sorted run with the same run, as many rounds older as it is long.
        runs = [1 << level for level in range((window - 1).bit_length())]
        lines = sum(
            min(run, depth, window - run) * spec.line_area(width, run * spec.channels)
            for run in runs
        )
        logic = cls.merging_cells(spec) * (1 if depth == 1 else 0.42)
        return Cost(spec.family.logic_area(logic) + lines + width, cls.rate(spec))


class LaneNetwork(Network):
    strength = "shares comparisons between the windows of its lanes"

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        return spec.lanes > 1 and spec.channels == 1

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        lane = 2 * spec.width * (spec.window - 1).bit_length() + 0.21 * cls.merging_cells(spec)
        cells = spec.lanes * lane + spec.window * spec.width
        return Cost(spec.family.logic_area(cells), cls.rate(spec))


class ChannelSystolic(Systolic):
    strength = "holds each channel's window sorted, which suits run-time settings"
    longest_window = 1024

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        return spec.channels > 1 and spec.lanes == 1

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        width, cells = spec.width, max(spec.window - 1, 1)
        logic = spec.family.logic_area((5.5 * cells + 4) * width)
        rows = spec.line_area(cells * width, spec.channels - 1)
        history = spec.line_area(width, cells * spec.channels)
        return Cost(logic + rows + history, super().forecast(spec).rate)


class LaneRanks(Ranks):
    strength = "compares each pair once for all lanes, which suits short and medium windows"
    longest_window = 64

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        return spec.lanes > 1 and spec.channels == 1

    @classmethod
    def group(cls, spec: RankSpec) -> int:
        """How many lanes share a count. Up to a window of 5, a count is one look-up table."""
        return min(spec.lanes, (1 if spec.window <= 5 else 2 if spec.window < 15 else 4))

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        cells = (spec.lanes + 1) * spec.window * (1.5 * spec.width + 0.85 * spec.window)
        return Cost(spec.family.logic_area(cells), Network.rate(spec))


class ChannelRanks(Ranks):
    strength = "compares each pair once, which suits a few channels"

    MOST_CHANNELS = 32  # Its state is in shift registers.

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        return spec.channels > 1 and spec.lanes == 1

    @classmethod
    def refusal(cls, spec: RankSpec) -> str | None:
        if spec.channels > cls.MOST_CHANNELS:
            return f"takes up to {cls.MOST_CHANNELS} channels"
        if spec.channels * spec.window > cls.longest_window:
            return f"takes up to {cls.longest_window} samples in the windows of all channels"
        return super().refusal(spec)

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        area, rate = super().forecast(spec)
        bits, waits = spec.width + 6, spec.channels - 1
        # Where look-up tables are shift registers, short waits fit the spare flip-flops.
        share = min(waits / 4, 1) if spec.family.shift_bits > 1 else 1
        return Cost(area + share * spec.window * spec.family.line_area(bits, waits), rate)
