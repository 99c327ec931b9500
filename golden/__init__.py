"""NumPy models of the cores, and the options that the models and the hardware share."""

from .blocks import block_filter
from .cfar import cfar_detect, cfar_scale, iq_cells
from .cfar2d import cfar2d_detect
from .channels import each_channel
from .configs.cfar import CfarConfig
from .configs.cfar2d import Cfar2dConfig
from .configs.hampel import HampelConfig
from .configs.median import MedianConfig
from .configs.median2d import Median2dConfig
from .configs.sorter import SorterConfig
from .errors import Refusal
from .footprints import footprint
from .hampel import hampel_filter
from .median import rank_filter, rank_residual
from .median2d import rank_filter2d
from .sorter import merge_order, packet_order, window_order, word_order

__all__ = [
    "Cfar2dConfig",
    "CfarConfig",
    "HampelConfig",
    "Median2dConfig",
    "MedianConfig",
    "Refusal",
    "SorterConfig",
    "block_filter",
    "cfar2d_detect",
    "cfar_detect",
    "cfar_scale",
    "each_channel",
    "footprint",
    "hampel_filter",
    "iq_cells",
    "merge_order",
    "packet_order",
    "rank_filter",
    "rank_filter2d",
    "rank_residual",
    "window_order",
    "word_order",
]
