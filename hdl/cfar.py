"""The constant-false-alarm-rate detector: framing, a noise estimate and a threshold."""

from collections.abc import Mapping

from amaranth import Module, Value

from ..golden.configs.cfar import CfarConfig
from .core import Core
from .detector.framing import Cleared, Flush, Replay
from .detector.lines import Centre
from .detector.means import mean_estimator
from .detector.peaks import Peaks
from .detector.ranking import ReferenceRank
from .detector.sides import ChooseSide, WholeSideAtEdges, side_ranks
from .detector.threshold import Threshold, rule_of
from .detector.window import Position, Window
from .parts.registers import register
from .pipeline import Pipeline
from .settings import latch_settings
from .stage import Fields, Stage
from .stages.basic import Keep, sign_flipper


class Cfar(Core):
    """Tests each cell against its neighbours' noise: `golden.cfar_detect` in hardware.

    The output's `data` is the cell; bit 0 of `user` is the detection, and the rest the noise.
    The window takes one step for each cell, and everything behind it is a plain pipeline. Latency
    is 6 to 14 clocks for most fixed cores; division and a run-time factor each add about half the
    width. Cost is mostly the estimator's, which for the means is little but delay lines.
    """

    config: CfarConfig

    def __init__(self, config: CfarConfig) -> None:
        width, circle = config.width, config.edge == "wrap"
        window = Window(width, config.train, config.guard, config.chip, config.runtime)
        framing = Replay(window, config.max_frame) if circle else Flush(window, config.framed)
        position = Position(window, config.edge, config.framed)
        estimate = _estimator(config, window, {"data": width, **position.gives})
        results = {**framing.takes, "detect": 1, "noise": width}
        detector: Stage = Pipeline(
            framing.gives,
            [*results, "keep", "final"],
            position=position,
            estimate=Peaks(window, estimate, circle) if config.peaks else estimate,
            threshold=Threshold(rule_of(config), config.peaks),
        )
        if config.runtime and config.framed:
            detector = Cleared(detector, framing)
        self._framing, self._detector = framing, detector
        stages = Pipeline(
            framing.takes,
            list(results),
            encode=sign_flipper(width, config.signed),
            framing=framing,
            detector=detector,
            keep=Keep(results),
        )
        super().__init__(config, stages)
        self.facts |= {"scale_q": config.factor.q, "scale_frac": config.factor.frac}

    def read_settings(self, m: Module, ports: Mapping[str, Value]) -> Mapping[str, Value]:
        config, framing, detector = self.config, self._framing, self._detector
        read = detector.idle if isinstance(detector, Cleared) else self.awaits_frame(m)
        when = (framing.reading, framing.starts) if isinstance(framing, Replay) else (read, None)
        values = latch_settings(m, config.run_time_settings, ports, *when)
        train, guard = values["train"], values["guard"]
        reach, wanted = register(m, train + guard, "reach"), register(m, values["k"] - 1, "wanted")
        lag_start = register(m, train + (guard << 1 | 1), "lag_start")
        sizes = {"reach": reach, "span": reach << 1, "lag_start": lag_start, "window": train}
        return values | sizes | {"wanted": wanted, "rank": wanted >> (config.method == "os")}


def _estimator(config: CfarConfig, window: Window, takes: Fields) -> Stage:
    """From steps of the window to the centre cell and its noise."""
    edges, rank = config.edge == "side", config.rank - 1
    if not config.ranked:
        return Centre(window, mean_estimator(window, takes, config.method, edges), window.train)
    if config.method != "os":
        choose = ChooseSide(config.width, config.method == "osgo", edges)
        sides = side_ranks(window, rank)
        return Centre(window, Pipeline(takes, ["noise"], sides=sides, choose=choose))
    both = ReferenceRank(window, rank)  # At an edge, one side stands in with half the rank.
    inner = WholeSideAtEdges(both, side_ranks(window, rank >> 1)) if edges else both
    return Centre(window, inner, window.reach)
