"""The stages from steps of the window to verdicts, under `--interval` or `--method any`.

`golden.cfar_plan` says which form each part takes. Between the parts, fields wait in a
`PacedPipeline`'s registers.
"""

from collections.abc import Sequence

from amaranth import Module, Mux

from ...golden.cfar_plan import HEAPS, side_engine
from ...golden.configs.cfar import CfarConfig
from ...golden.engines import RankSpec
from ..base.stage import Fields, Stage, Transfer
from ..engines import make_engine
from ..stages.basic import Delay, Rename
from ..stages.order import from_keys
from ..stages.paced import AlwaysReady, PacedPipeline
from .any_method import PreferPooled, SwitchedRank, any_estimate
from .counted import CompareReferences, Verdict
from .heap_rank import HeapRank
from .lines import BothSides, Centre, Drain, PastCentre
from .means import mean_estimator
from .peaks import Peaks, SlopeDelay
from .ranking import ReferenceRank
from .recall import AGES, Recall
from .ring_rank import RingRank
from .serial import Exceeds, SerialScale
from .side_counts import CountEachSide, CountInRams, CountInRings, Decide
from .sides import ChooseSide
from .threshold import Scale, Threshold, rule_of
from .window import SIDES, Window


def planned_test(config: CfarConfig, window: Window, takes: Fields) -> dict[str, Stage | None]:
    """The stages that give the centre as `data`, with `detect` and perhaps `noise`."""
    builder = _Builder(config, window, takes)
    test = builder.counting() if config.counts else builder.estimating()
    peaks = Peaks(window, SlopeDelay(window), config.edge == "wrap") if config.peaks else None
    if not config.back_to_back:
        return {"peaks": peaks, **test}
    # The queue that brings out a frame's last cells stands behind the test, which may be slow.
    verdict = {"detect": 1} | ({} if config.no_noise else {"noise": window.width})
    return {
        "peaks": peaks,
        "newest": Rename("data", "newest", window.width),
        **test,
        "restored": Rename("newest", "data", window.width),
        "drain": Drain(window, _ZeroBetween(verdict)),
        "decode": from_keys(config.ports.output),
    }


class _ZeroBetween(Stage):
    """Gives its fields a clock later, and zeros where there is no transfer."""

    def __init__(self, fields: Fields) -> None:
        super().__init__(fields, fields, 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        fields = {name: Mux(i.valid, value, 0) for name, value in i.fields.items()}
        return Transfer(i.valid, **fields).later(m, "masked")


class _Builder:
    def __init__(self, config: CfarConfig, window: Window, takes: Fields) -> None:
        self._config, self._window, self._takes = config, window, takes
        self._plan, self._rule = config.plan, rule_of(config)
        self._edges, self._any = config.edge == "side", config.method == "any"

    def counting(self) -> dict[str, Stage | None]:
        """Scale each cell, and count the references that the centre beats."""
        config, window, rule, form = self._config, self._window, self._rule, self._plan.counting
        mean = any_estimate(window, self._takes, self._edges, pooled=False) if self._any else None
        paired = form == "rings" or (form == "parallel" and window.runtime)
        levels = self._row(
            self._takes,
            SIDES if paired else ["level"],
            mean=mean,
            estimate=Rename("noise", "data", window.width) if mean else None,
            scale=self._scale(),
            sides=BothSides(window, rule.level_bits, "level") if paired else None,
        )
        stages: dict[str, Stage | None]
        if form == "rams":
            stages = {"levels": levels, "count": CountInRams(window, rule, self._plan.depth)}
        elif form == "rings":
            count = CountInRings(window, rule, self._plan.depth)
            stages = self._with_centre(levels) | {"count": count}
        else:
            compare = CompareReferences(window, rule)
            stages = self._with_centre(levels) | {
                "compare": compare,
                "count": CountEachSide(window),
            }
        decide = Decide(window, config.method, config.rank - 1, self._edges)
        return stages | {"decide": decide, "verdict": Verdict(rule, config.peaks)}

    def estimating(self) -> dict[str, Stage | None]:
        """Find the noise, and test the centre against it."""
        config, window, plan = self._config, self._window, self._plan
        cells = ["leaves_leading"] * (plan.side == "rings")
        cells += ["enters_lagging"] * (plan.pooled in HEAPS)
        cells = list(AGES)[1:] if plan.pooled == "rings" or not config.ranked else cells
        takes = {**self._takes, **dict.fromkeys(cells, window.width)}
        if config.ranked:
            estimate = self._ranks(takes)
        else:
            estimate = mean_estimator(window, takes, config.method, self._edges)
        stages = self._with_centre(estimate, cells)
        if window.pace == 1 or not config.multiplies:
            return stages | {"threshold": Threshold(self._rule, config.peaks)}
        noise = {"noise": window.width}
        renamed = Rename("noise", "data", window.width)
        level = self._row(noise, ["level"], noise=renamed, scale=self._scale())
        return stages | {"level": level, "threshold": Exceeds(self._rule, config.peaks)}

    def _ranks(self, takes: Fields) -> Stage:
        """The estimate of a ranked method, or of `any`."""
        config, window, plan, width = self._config, self._window, self._plan, self._window.width
        rank, stages = config.rank - 1, dict[str, Stage]()
        if config.ranks_both_sides:
            switches = self._any and not self._edges  # At edges, one side has its own ranking.
            if plan.pooled == "rings":
                stages["both"] = RingRank(window, 2, rank, plan.depth, switches)
            elif plan.pooled in HEAPS:
                stages["both"] = HeapRank(window, rank, plan.pooled, switches)
            else:
                stages["both"] = (SwitchedRank if switches else ReferenceRank)(window, rank)
        if config.ranks_one_side:
            stages["side"] = self._leading_rank(takes, rank >> config.pools)
        elif self._any:
            stages["side"] = Rename("noise", "data", width)
        if self._any:
            pooled = {"noise": width} if self._edges else {}
            stages["any"] = any_estimate(
                window, {**self._takes, **pooled}, self._edges, self._edges
            )
        elif config.ranks_one_side:
            stages["sides"] = BothSides(window, width)
            if config.pools:
                stages["pooled"] = PreferPooled(width, width)
            stages["choose"] = ChooseSide(width, config.method == "osgo", self._edges)
        return self._row(takes, ["noise"], **stages)

    def _leading_rank(self, takes: Fields, rank: int) -> Stage:
        """The stage that gives the leading side's cell of this rank as `data`."""
        window, plan = self._window, self._plan
        if plan.side != "rings":
            spec = RankSpec(window.width, window.train, (rank,), window.runtime, window.family)
            engine = make_engine(plan.side if plan.side in HEAPS else side_engine(spec), spec)
            return self._row(takes, ["data"], engine=AlwaysReady(engine), ranked=Delay())
        rings, found = RingRank(window, 1, rank, plan.depth), Rename("noise", "data", window.width)
        return self._row(takes, ["data"], rings=rings, found=found)

    def _with_centre(self, inner: Stage, cells: Sequence[str] = ()) -> dict[str, Stage | None]:
        """`inner`, with the `cells` that it takes from `Recall`, and then the centre as `data`."""
        window = self._window
        if window.pace == 1:
            return {"estimate": Centre(window, inner)}
        recalls = cells or window.runtime
        return {
            "recall": Recall(window, ["centre", *cells]) if recalls else PastCentre(window),
            "estimate": inner,
            "centre": Rename("centre", "data", window.width),
        }

    def _scale(self) -> Stage:
        pace = self._window.pace
        serial = pace > 1 and self._config.multiplies
        return SerialScale(self._rule, pace) if serial else Scale(self._rule)

    def _row(self, takes: Fields, gives: Sequence[str], /, **stages: Stage | None) -> Stage:
        return PacedPipeline(self._window.pace, takes, gives, **stages)
