"""The band around the median that must hold most of the window for the centre to be an outlier."""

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
        # Stored inverted, since `Band` subtracts the centre by adding its inverse.
        line = delay_line(m, ~i.sample, self._steps, i.valid, "line_n", self._family)
        return i.having(centre=~line)


class Band(Stage):
    """The band of values within a radius of the median: the centre's distance, over the factor.

    Takes the median in `data`, the `centre`, and `full`, which says that the window is. The band
    includes `low` and excludes `high`. If a bound lies outside the range of the samples, `open_low`
    or `open_high` is set and that bound is to be ignored. `far` says that the centre is more than
    `floor` from the median. Until the window is full both bounds are 0, so that they are never
    undefined. It costs five adders, and one for each term of the factor's `reciprocal`.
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
        # Median - centre - 1, which is negative exactly when the centre is not below the median.
        rest = register(m, ((i.data + ~i.centre) ^ (1 << width)).as_signed(), "difference")
        negated = wire(m, Mux(rest[-1], rest + 1, ~rest)[: width + 1].as_signed(), "negated")
        far: Value = (rest >= floor) | (rest < ~floor) if floor else Const(1)
        # The radius is the greatest whole number below distance / factor. Its bitwise inverse is
        # -distance / factor rounded down, and rounding down is free: it drops the low bits.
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
