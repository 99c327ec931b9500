"""The constant-false-alarm-rate detector: framing, a noise estimate and a threshold."""

from collections.abc import Mapping

from amaranth import Module, Value

from ...golden.configs.cfar import CfarConfig
from ..base.core import Core
from ..base.pipeline import Pipeline
from ..base.settings import latch_settings
from ..base.stage import Fields, Stage
from ..parts.registers import register
from ..stages.basic import Keep
from ..stages.listing import Listing
from ..stages.paced import PacedPipeline
from ..stages.sideband import CentreSideband, Sideband
from .any_method import method_settings
from .counted import CompareReferences, CountBeaten, Verdict
from .entry import Entry
from .facts import detector_facts, interval_notes, rate_notes
from .framing import Cleared
from .lines import BothSides, Centre, Drain
from .means import mean_estimator
from .peaks import Peaks
from .planned import planned_test
from .ranking import ReferenceRank
from .sides import ChooseSide, WholeSideAtEdges, side_ranks
from .threshold import Rule, Scale, Threshold, rule_of
from .window import Position, Window


class Cfar(Core):
    """Tests each cell against its neighbours' noise: `golden.cfar_detect` in hardware.

    The output's `data` is the cell; `user` holds the detection, the noise and the index.
    The window takes one step for each cell, and everything behind it is a plain pipeline. Latency
    is 6 to 14 clocks for most fixed cores; division and a run-time factor each add about half the
    width. Cost is mostly the estimator's, which for the means is little but delay lines. With no
    noise to give, the ranked methods count instead, at a cost that is linear in the window.
    `planned.py` has the forms for an interval, and for a method that is chosen at run time.
    """

    config: CfarConfig

    def __init__(self, config: CfarConfig) -> None:
        width, pace = config.cell_width, config.plan.pace
        window = Window(width, config.train, config.guard, config.chip, config.runtime, pace)
        self._entry = entry = Entry(config, window)
        framing = entry.framing
        marks = {name: 1 for name in entry.takes if name != "data"}
        results = {"data": width, **marks, "detect": 1}
        results |= {} if config.no_noise else {"noise": width}
        position = Position(window, config.edge, config.framed)
        test = _test if pace == 1 and config.method != "any" else planned_test
        detector: Stage = PacedPipeline(
            pace,
            entry.gives,
            [*results, "keep", "final"],
            position=position,
            **test(config, window, {**entry.gives, **position.gives}),
        )
        self._detector = (
            Cleared(detector, framing) if config.runtime and config.framed else detector
        )
        takes, row = entry.takes, {**entry.stages, "detector": self._detector}
        if config.sideband:
            carried = _with_sideband(config, PacedPipeline(pace, takes, [*results, "keep"], **row))
            takes, row = carried.takes, {"steps": carried}
            results["sideband"] = config.sideband
        stages = PacedPipeline(
            pace,
            takes,
            [*results, "index"] if config.list else list(results),
            **row,
            keep=Keep(results),
            listing=Listing(results, config.index_bits) if config.list else None,
        )
        super().__init__(config, stages)
        self.facts |= detector_facts(config)
        self.notes += rate_notes(config) + interval_notes(config)

    def read_settings(self, m: Module, ports: Mapping[str, Value]) -> Mapping[str, Value]:
        config, framing, detector = self.config, self._entry.framing, self._detector
        read = detector.idle if isinstance(detector, Cleared) else self.awaits_frame(m)
        when = (self._entry.reading, framing.starts) if config.edge == "wrap" else (read, None)
        values = latch_settings(m, config.run_time_settings, ports, *when)
        train, guard = values["train"], values["guard"]
        reach = register(m, train + guard, "reach")
        lag_start = register(m, train + (guard << 1 | 1), "lag_start")
        values |= {"reach": reach, "span": reach << 1, "lag_start": lag_start}
        if config.method == "any":
            return values | method_settings(m, values, config.counts, config.edge == "side")
        wanted = register(m, values["k"] - 1, "wanted")
        return values | {"window": train, "wanted": wanted, "rank": wanted >> config.pools}


def _with_sideband(config: CfarConfig, steps: Stage) -> Stage:
    bits, family = config.sideband, config.chip
    if not config.framed:
        return CentreSideband(
            steps, bits, family, config.reach, 1, "reach" if config.runtime else None
        )
    # A circle is stored whole, and the next one enters only as fast as its results leave.
    return Sideband(
        steps, bits, family, config.max_frame if config.edge == "wrap" else config.reach
    )


def _test(config: CfarConfig, window: Window, takes: Fields) -> dict[str, Stage]:
    """The stages from steps of the window to verdicts, for one method at a cell a clock."""
    rule, peaks, edges = rule_of(config), config.peaks, config.edge == "side"
    counts = config.counts
    inner, age = (_levels(window, rule, takes), 0) if counts else _estimator(config, window, takes)
    stage: Stage = Drain(window, inner) if config.back_to_back else Centre(window, inner, age)
    if counts:
        count = CountBeaten(window, config.method, config.rank - 1, edges)
        compare = CompareReferences(window, rule)
        stage = Pipeline(
            takes, ["data", "above", "keep", "last"], centre=stage, compare=compare, count=count
        )
    if peaks:
        stage = Peaks(window, stage, config.edge == "wrap")
    if counts:
        return {"counting": stage, "verdict": Verdict(rule, peaks)}
    return {"estimate": stage, "threshold": Threshold(rule, peaks)}


def _levels(window: Window, rule: Rule, takes: Fields) -> Stage:
    """The stage that scales the reference cells, for counting."""
    sides = BothSides(window, rule.level_bits, "level") if window.runtime else None
    return Pipeline(
        takes, list(sides.gives) if sides else ["level"], scale=Scale(rule), sides=sides
    )


def _estimator(config: CfarConfig, window: Window, takes: Fields) -> tuple[Stage, int]:
    """The stage that gives the noise, and the age of the cell that it gives as `older`."""
    edges, rank = config.edge == "side", config.rank - 1
    if not config.ranked:
        return mean_estimator(window, takes, config.method, edges), window.train
    if config.method != "os":
        choose = ChooseSide(window.width, config.method == "osgo", edges)
        return Pipeline(takes, ["noise"], sides=side_ranks(window, rank), choose=choose), 0
    both = ReferenceRank(window, rank)  # At an edge, one side stands in with half the rank.
    return WholeSideAtEdges(both, side_ranks(window, rank >> 1)) if edges else both, window.reach
