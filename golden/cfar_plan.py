"""How `cfar --interval` spends its clocks: which parts it shares in time, by a forecast of area."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from .engines import Histogram, RankSpec, area_of, choose_engine, form_of

if TYPE_CHECKING:
    from .configs.cfar import CfarConfig

#: The window's RAM gives four cells for each step, through one port.
SHORTEST_PACE = 4
#: A shared part's latency is up to this much over its shortest pace. If the pace covers the
#: latency, each field that waits beside the part needs one register and not two.
PIPELINE_CLOCKS = 9
#: The median's engines that can rank the reference cells in RAM.
HEAPS = ("heap", "fastheap", "pipeheap")


@dataclass(frozen=True)
class Plan:
    """The form of each part. `parallel` is the form that takes a cell in every clock."""

    #: The clocks from one step of the window to the next, which is the manifest's `interval`.
    pace: int = 1
    #: The cells that share their comparators, where a form is `rings` or `rams`.
    depth: int = 1
    #: Counting the references that a cell beats: `rings` or `rams`.
    counting: str = "parallel"
    #: The rank among both sides' cells: `rings`, or one of `HEAPS`.
    pooled: str = "parallel"
    #: The rank within one side: likewise.
    side: str = "parallel"


class _Form(NamedTuple):
    area: float
    #: The shortest pace at which it works.
    clocks: int
    name: str
    depth: int = 1


def side_engine(spec: RankSpec) -> str:
    """The median's engine that ranks one side at a cell a clock, with no RAM to wipe first."""
    arch = choose_engine("auto", spec)[0]
    if arch == Histogram.name and spec.width > Histogram.register_levels(spec.family):
        return "systolic" if spec.runtime else "ranks"
    return arch


def plan_for(config: "CfarConfig", pooled_fits: bool) -> Plan:
    """The smallest forms that keep up with `config.interval`.

    Unless `pooled_fits`, the window is too long for the parallel rank among both sides.
    """
    budget = config.interval or 1
    if budget < SHORTEST_PACE:
        return Plan()
    forecast, forms = _Forecast(config, budget), {}
    if config.counts:
        forms["counting"] = forecast.counting()
    if config.ranks_both_sides:
        forms["pooled"] = forecast.pooled()[not pooled_fits :]
    if config.ranks_one_side:
        forms["side"] = forecast.side()
    chosen = {part: min(f for f in each if f.clocks <= budget) for part, each in forms.items()}
    wanted = max([*(form.clocks for form in chosen.values()), *forecast.serial_clocks()], default=1)
    pace = 1 if wanted == 1 else min(wanted + PIPELINE_CLOCKS, budget)
    depth = max((form.depth for form in chosen.values()), default=1)
    return Plan(pace, depth, **{part: form.name for part, form in chosen.items()})


class _Forecast:
    """The area of each form, counted from its registers, comparators and RAMs."""

    #: Logic cells for the counters and flags that run a scan.
    CONTROL = 60

    def __init__(self, config: "CfarConfig", budget: int) -> None:
        self._config, self._family, self._width = config, config.chip, config.cell_width
        self._budget = budget
        # A ring takes one clock to load a cell, and then one for each of its cells.
        self._lanes = -(-config.train // (budget - 1))
        self._depth = max(-(-config.train // self._lanes), 2)  # A counter needs two clocks.
        self._compare = self._family.compare_area(self._width)
        self._window_ram = self._family.ram_area(self._width, 2 * config.reach + 3)

    def counting(self) -> list[_Form]:
        config, family, width = self._config, self._family, self._width
        # A tap's register shares the cells of an adder, and is half of a cell beside wide tables.
        tap = {"adder": 0, "lut": width / 2, "gates": width}[family.comparator] + self._compare + 4
        lag = self._line(width, config.reach + config.guard + 1)
        guards = lag if config.runtime else min((2 * config.guard + 1) * width, lag)
        centre = self._line(width, config.reach)
        forms = [_Form(2 * config.train * tap + guards + centre, 1, "parallel")]
        lanes = -(-config.train // (self._budget - 2))  # The centre takes two clocks.
        rams = 2 * lanes * (self._window_ram + self._compare + 6) + 2 * width + self.CONTROL
        depth = -(-config.train // lanes)
        forms.append(_Form(rams, depth + 2, "rams", depth))
        rings = self._rings(2, width, self._compare + 6) + lag + centre
        return [*forms, _Form(rings, self._depth + 1, "rings", self._depth)]

    def pooled(self) -> list[_Form]:
        config, reach = self._config, self._config.reach
        # Each pair of cells is compared once, and run-time sizes choose among the results.
        cells = 2 * reach * (self._width + reach * (1 + config.runtime) + 10)
        area = self._family.logic_area(cells) + self._window_ram
        # A heap needs the window's RAM for the lagging side, and registers for two cells in turn.
        feeding = self._window_ram + 4 * self._width + self.CONTROL
        heaps = self._heaps(2, config.rank - 1, feeding)
        return [_Form(area, 1, "parallel"), *self._ranking_rings(2), *heaps]

    def side(self) -> list[_Form]:
        config = self._config
        rank = (config.rank - 1) >> config.pools
        spec = RankSpec(self._width, config.train, (rank,), config.runtime, self._family)
        parallel = _Form(area_of(form_of(side_engine(spec), spec), spec), 1, "parallel")
        return [parallel, *self._ranking_rings(1), *self._heaps(1, rank)]

    def serial_clocks(self) -> list[int]:
        """For each other part that shrinks with the pace, the pace at which it is smallest."""
        config, width = self._config, self._width
        clocks = []
        if config.multiplies:
            clocks.append(config.scale_setting.width + 1)
        if config.divides or (config.iq and config.detector == "linear"):
            clocks.append(width + 1)
        lines = self._line(width, config.train) + self._line(width, config.reach + config.guard + 1)
        if not config.ranked and self._window_ram + 8 * width < lines:  # 4 words, each held twice.
            clocks.append(SHORTEST_PACE)
        return clocks

    def _heaps(self, sides: int, rank: int, feeding: float = 0) -> list[_Form]:
        """Each heap that holds so many sides, and so takes as many cells at each step."""
        config = self._config
        spec = RankSpec(self._width, sides * config.train, (rank,), config.runtime, self._family)
        heaps = (form_of(arch, spec) for arch in HEAPS)
        return [
            _Form(area_of(heap, spec) + feeding, sides * heap.interval(spec), heap.name)
            for heap in heaps
        ]

    def _ranking_rings(self, sides: int) -> list[_Form]:
        width, bits = self._width, (sides * self._config.train).bit_length()
        rings = self._rings(sides, width + bits, 2 * sides * self._compare + 3 * bits + 10)
        area = rings + 2 * self._window_ram + 4 * sides * width + self.CONTROL
        return [_Form(area, self._depth + 1, "rings", self._depth)]

    def _rings(self, sides: int, bits: int, logic: float) -> float:
        """The rings of so many sides, with words of `bits` and the `logic` behind each ring."""
        lanes = sides * self._lanes
        return self._line(lanes * bits, self._depth) + lanes * (bits / 2 + logic) + self.CONTROL

    def _line(self, bits: int, steps: int) -> float:
        family = self._family
        return min(family.line_area(bits, steps), family.ram_area(bits, steps) + bits)
