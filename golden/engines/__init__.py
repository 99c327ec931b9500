"""The rank engines: what each can build, and what it costs."""

from .base import ARCHITECTURES, MAX_WINDOW, Architecture, RankSpec
from .choice import choose_engine
from .comparator import Comparator
from .histogram import Histogram
from .network import Network
from .ranks import Ranks
from .systolic import Systolic

__all__ = [
    "ARCHITECTURES",
    "MAX_WINDOW",
    "Architecture",
    "Comparator",
    "Histogram",
    "Network",
    "RankSpec",
    "Ranks",
    "Systolic",
    "choose_engine",
]
