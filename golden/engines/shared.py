"""The limits and the costs of the forms that serve several channels or lanes in every clock."""

from math import log2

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
        return Cost(
            depth * 8 * width * log2(2 * depth)
            + (window - 1) * spec.line_area(width, spec.channels),
            150,
        )


class LaneNetwork(Network):
    strength = "shares comparisons between the windows of its lanes"

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        return spec.lanes > 1 and spec.channels == 1

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        return Cost(spec.lanes * spec.window * spec.width * 3, 150)


class ChannelSystolic(Systolic):
    strength = "holds each channel's window sorted, which suits run-time settings"
    longest_window = 1024

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        return spec.channels > 1 and spec.lanes == 1

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        cells = spec.window - 1
        area = cells * 6 * spec.width + spec.line_area(cells * spec.width, spec.channels - 1)
        return Cost(area + spec.family.ram_area(spec.width, cells * spec.channels + 1), 130)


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
        return Cost(spec.lanes * spec.window * (1.8 * spec.width + spec.window), 150)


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
        return Cost(area + (spec.channels - 1) * spec.window * (spec.width + 6), rate)
