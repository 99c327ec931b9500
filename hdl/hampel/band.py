"""From a sample and its median to the band of values that lie much nearer to that median."""

from amaranth import Const, Module, Mux, Signal, Value

from ...golden.cfar_factor import FixedPoint
from ...golden.families import Family
from ..base.stage import STROBE, Stage, Transfer
from ..parts.arithmetic import ShiftAdd, product_terms
from ..parts.compare import add_with_carry
from ..parts.memory import delay_line
from ..parts.registers import delayed, register, valid_chain, wire


class Copy(Stage):
    """Gives each sample a second name, `sample`, under which it travels beside the engine."""

    def __init__(self, width: int) -> None:
        super().__init__({"data": width}, {"sample": width}, 0)

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.having(sample=i.data)


class CentreSample(Stage):
    """Gives the window's `centre`: the `sample` of so many steps before."""

    def __init__(self, width: int, steps: int, family: Family) -> None:
        super().__init__({"sample": width}, {"centre": width}, 0)
        self._steps, self._family = steps, family

    def build(self, m: Module, i: Transfer) -> Transfer:
        # Inverted, as the subtraction behind it needs.
        line = delay_line(m, ~i.sample, self._steps, i.valid, "line_n", self._family)
        return i.having(centre=~line)


class Band(Stage):
    """The values that are nearer to the median than the centre's distance over the factor.

    Takes the median in `data`, `centre` and `full`. The band runs from `low` up to, but without,
    `high`; where it passes an end of the range, `open_low` or `open_high` says so instead. `far`
    says that the centre is more than `floor` from the median. Until `full` both bounds are 0, so
    that they are never undefined. It costs five adders, and one for each term of the `reciprocal`.
    """

    def __init__(self, width: int, reciprocal: FixedPoint, floor: int, family: Family) -> None:
        self._width, self._floor = width, floor
        terms = product_terms("distance", reciprocal.q)
        self._scale = ShiftAdd(terms, reciprocal.frac, family, late=True)
        marks = dict.fromkeys(("open_low", "open_high", "far"), 1)
        super().__init__(
            {"data": width, "centre": width, "full": STROBE},
            {"low": width, "high": width, **marks},
            self._scale.clocks + 3,
        )

    def build(self, m: Module, i: Transfer) -> Transfer:
        width, floor, clocks = self._width, self._floor, self.latency - 1
        # The median less the centre, less one: its sign says that the centre is not below.
        rest = register(m, ((i.data + ~i.centre) ^ (1 << width)).as_signed(), "difference")
        negated = wire(m, Mux(rest[-1], rest + 1, ~rest)[: width + 1].as_signed(), "negated")
        far: Value = (rest >= floor) | (rest < ~floor) if floor else Const(1)
        # The band's radius is the greatest whole number below the scaled distance. Scaling the
        # negated distance and rounding down gives its inverse.
        radius_n = register(m, self._scale.build(m, "scaled", {"distance": negated})[0], "radius_n")

        size = max(len(radius_n), width + 1) + 1
        median, reach_n = Signal(size, name="centred_on"), Signal(size, name="reach_n")
        m.d.comb += [median.eq(delayed(m, i.data, clocks, "median")), reach_n.eq(radius_n)]
        low = wire(m, add_with_carry(median, reach_n, Const(1))[:size], "lowest")
        high = wire(m, add_with_carry(median, ~reach_n, Const(1))[:size], "beyond")
        full = valid_chain(m, i.full, clocks, "full")[-1]
        return Transfer(
            valid_chain(m, i.valid, self.latency, "valid")[-1],
            low=register(m, Mux(full, low[:width], 0), "low"),
            high=register(m, Mux(full, high[:width], 0), "high"),
            open_low=register(m, low[-1], "open_low"),
            open_high=register(m, high[width:].any(), "open_high"),
            far=far if isinstance(far, Const) else delayed(m, far, clocks, "far"),
        )
