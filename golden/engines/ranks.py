"""The limits of `--arch ranks`."""

from .base import Architecture


class Ranks(Architecture):
    name = "ranks"
    strength = "compares each pair once, which suits short and medium windows"
