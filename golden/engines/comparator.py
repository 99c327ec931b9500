"""The limits and the cost of `--arch comparator`."""

from .base import MAX_WINDOW, Architecture


class Comparator(Architecture):
    name = "comparator"
    has_runtime = True
    longest_window = MAX_WINDOW
