"""The cores, as Amaranth components."""

from .cfar import Cfar
from .cfar2d import Cfar2d
from .hampel import Hampel
from .median import Median
from .median2d import Median2d
from .sorter import Sorter

__all__ = ["Cfar", "Cfar2d", "Hampel", "Median", "Median2d", "Sorter"]
