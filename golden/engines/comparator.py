"""The limits and the cost of `--arch comparator`."""

from ..families import ICE40
from .base import MAX_WINDOW, Architecture, Cost, RankSpec


class Comparator(Architecture):
    name = "comparator"
    has_runtime = True
    longest_window = MAX_WINDOW

    @classmethod
    def interval(cls, spec: RankSpec) -> int:
        return spec.window + 3 + len(spec.ranks)

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        logic = 5 * spec.width + (3 + 3 * spec.runtime) * spec.window.bit_length() + 20
        area = spec.family.logic_area(logic) + 2 * spec.family.ram_area(spec.width, spec.window)
        return Cost(area, 140 / cls.interval(spec))


class TrackingComparator(Comparator):
    """The form that keeps no sorted copy of the window."""

    @classmethod
    def serves(cls, spec: RankSpec) -> bool:
        # A plain `--arch comparator` on the iCE40 is the form with the fewest logic cells.
        plain = spec.channels == 1 and spec.interval is None and spec.family == ICE40
        return spec.lanes == 1 and not plain

    @classmethod
    def stores_result(cls, spec: RankSpec) -> bool:
        """Whether a channel's last result waits beside its window, and not in a delay line."""
        access = spec.width + (spec.channels * spec.window).bit_length()
        return spec.family.line_area(spec.width, spec.channels - 1) > access

    @classmethod
    def words(cls, spec: RankSpec) -> int:
        """The depth of its RAM."""
        return max(spec.channels * (spec.window - 1 + cls.stores_result(spec)), 2)

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        width, bits = spec.width, spec.window.bit_length()
        trackers = len(spec.ranks)
        logic = trackers * (4 * width + bits + 10) + width + (3 + 3 * spec.runtime) * bits + 20
        area = spec.family.logic_area(logic) + spec.family.ram_area(width, cls.words(spec))
        area += (trackers - cls.stores_result(spec)) * spec.line_area(width, spec.channels - 1)
        return Cost(area, 130 / cls.interval(spec))
