"""The rank engines: what each can build, what it costs, and which one a core gets."""

from .base import MAX_WINDOW, Architecture, RankSpec
from .choice import AIMS, area_of, choose_engine, engine_choices, form_of
from .comparator import Comparator, TrackingComparator
from .flash import Flash
from .heap import Heap
from .hints import engine_hint
from .histogram import Histogram
from .network import Network
from .ranks import Ranks
from .shared import ChannelNetwork, ChannelRanks, ChannelSystolic, LaneNetwork, LaneRanks
from .still import Compact, Still
from .systolic import Systolic
from .table import ARCHITECTURES, FORMS
from .trees import FastHeap, PipeHeap

__all__ = [
    "AIMS",
    "ARCHITECTURES",
    "FORMS",
    "MAX_WINDOW",
    "Architecture",
    "ChannelNetwork",
    "ChannelRanks",
    "ChannelSystolic",
    "Compact",
    "Comparator",
    "FastHeap",
    "Flash",
    "Heap",
    "Histogram",
    "LaneNetwork",
    "LaneRanks",
    "Network",
    "PipeHeap",
    "RankSpec",
    "Ranks",
    "Still",
    "Systolic",
    "TrackingComparator",
    "area_of",
    "choose_engine",
    "engine_choices",
    "engine_hint",
    "form_of",
]
