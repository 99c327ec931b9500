"""The limits of the forms that serve several channels or lanes in every clock."""

from .base import RankSpec
from .network import Network
from .ranks import Ranks
from .systolic import Systolic


class ChannelNetwork(Network):
    strength = "shares comparisons between windows, and each channel needs only its delay lines"

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        return spec.channels > 1 and spec.lanes == 1


class LaneNetwork(Network):
    strength = "shares comparisons between the windows of its lanes"

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        return spec.lanes > 1 and spec.channels == 1


class ChannelSystolic(Systolic):
    strength = "holds each channel's window sorted, which suits run-time settings"
    longest_window = 1024

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        return spec.channels > 1 and spec.lanes == 1


class LaneRanks(Ranks):
    strength = "compares each pair once for all lanes, which suits short and medium windows"
    longest_window = 64

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        return spec.lanes > 1 and spec.channels == 1

    @classmethod
    def group(cls, spec: RankSpec) -> int:
        """How many lanes share the count of the samples that their windows have in common.

        Up to a window of 5 a count is one look-up table, so sharing would save nothing.
        """
        return min(spec.lanes, (1 if spec.window <= 5 else 2 if spec.window < 15 else 4))


class ChannelRanks(Ranks):
    strength = "compares each pair once, which suits a few channels"

    MOST_CHANNELS = 32  # Each channel's state waits in shift registers, which grow with them.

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
