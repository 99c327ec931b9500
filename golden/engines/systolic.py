"""The limits of `--arch systolic`."""

from .base import Architecture


class Systolic(Architecture):
    name = "systolic"
    strength = "holds the window sorted, which suits run-time settings, narrow samples and gates"
    has_runtime = True
