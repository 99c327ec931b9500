"""The rank engines: what each can build, and what it costs."""

from .base import ARCHITECTURES, FORMS, MAX_WINDOW, Architecture, RankSpec
from .choice import choose_engine, form_of, slower_hint
from .comparator import Comparator, TrackingComparator
from .heap import Heap
from .histogram import Histogram
from .network import Network
from .ranks import Ranks
from .shared import ChannelNetwork, ChannelRanks, ChannelSystolic, LaneNetwork, LaneRanks
from .systolic import Systolic

__all__ = [
    "ARCHITECTURES",
    "FORMS",
    "MAX_WINDOW",
    "Architecture",
    "ChannelNetwork",
    "ChannelRanks",
    "ChannelSystolic",
    "Comparator",
    "Heap",
    "Histogram",
    "LaneNetwork",
    "LaneRanks",
    "Network",
    "RankSpec",
    "Ranks",
    "Systolic",
    "TrackingComparator",
    "choose_engine",
    "form_of",
    "slower_hint",
]
