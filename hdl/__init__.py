"""The cores, as Amaranth components."""

from .cfar import Cfar
from .median import Median
from .median2d import Median2d
from .sorter import Sorter

__all__ = ["Cfar", "Median", "Median2d", "Sorter"]
