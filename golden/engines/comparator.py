"""The limits of `--arch comparator`."""

from ..families import ICE40
from .base import MAX_WINDOW, Architecture, RankSpec


class Comparator(Architecture):
    name = "comparator"
    has_runtime = True
    follows_window = True
    longest_window = MAX_WINDOW

    @classmethod
    def interval(cls, spec: RankSpec) -> int:
        return spec.window + 3 + len(spec.ranks)


class TrackingComparator(Comparator):
    """The form that keeps no sorted copy of the window."""

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        # On the iCE40, `--arch comparator` alone asks for the fewest logic cells, whatever that
        # takes in RAM. The form with the sorted copy has fewer.
        alone = spec.channels == 1 and spec.interval is None and spec.optimize is None
        return spec.lanes == 1 and not (alone and spec.family == ICE40)

    @classmethod
    def stores_result(cls, spec: RankSpec) -> bool:
        """Whether a channel's last result waits beside its window, and not in a delay line."""
        access = spec.width + (spec.channels * spec.window).bit_length()
        return spec.family.line_area(spec.width, spec.channels - 1) > access

    @classmethod
    def words(cls, spec: RankSpec) -> int:
        """The depth of its RAM."""
        return max(spec.channels * (spec.window - 1 + cls.stores_result(spec)), 2)
