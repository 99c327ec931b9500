"""The cores, as Amaranth components."""

from .cfar.core import Cfar
from .cfar2d.core import Cfar2d
from .hampel.core import Hampel
from .median.core import Median
from .median2d.core import Median2d
from .sorter.core import Sorter

__all__ = ["Cfar", "Cfar2d", "Hampel", "Median", "Median2d", "Sorter"]
