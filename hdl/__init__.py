"""The cores, as Amaranth components."""

from .median import Median
from .sorter import Sorter

__all__ = ["Median", "Sorter"]
