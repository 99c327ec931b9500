"""NumPy models of the cores, and the options that the models and the hardware share."""

from .blocks import block_filter
from .configs.median import MedianConfig
from .configs.sorter import SorterConfig
from .errors import Refusal
from .median import rank_filter
from .sorter import packet_order, window_order

__all__ = [
    "MedianConfig",
    "Refusal",
    "SorterConfig",
    "block_filter",
    "packet_order",
    "rank_filter",
    "window_order",
]
