"""The limits and the cost of `--arch systolic`."""

from .base import Architecture, Cost, RankSpec


class Systolic(Architecture):
    name = "systolic"
    strength = "holds the window sorted, which suits run-time settings and very narrow samples"
    has_runtime = True

    @classmethod
    def forecast(cls, spec: RankSpec) -> Cost:
        width, window = spec.width, spec.window
        cell = 4 * width + 9 + (width + 5) * spec.runtime * len(spec.ranks)
        history = min((window - 1) * width, spec.family.ram_area(width, window))
        return Cost((window - 1) * cell + history + 3 * width, 1000 / (4.8 + 0.17 * width))
