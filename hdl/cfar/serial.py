"""A run-time factor by serial multiplication, for steps that are several clocks apart."""

from amaranth import Cat, Const, Module, Mux, Value

from ..base.stage import Stage, Transfer
from ..parts.arithmetic import Operands
from ..parts.paced import State, iterate, iterate_clocks
from .threshold import Rule, Scale


class SerialScale(Scale):
    """`Scale` with one adder, which takes one bit of the setting `scale` a clock, lowest first.

    If the `pace` is too short for all bits, several such adders follow each other.
    """

    def __init__(self, rule: Rule, pace: int) -> None:
        super().__init__(rule)
        self._pace, self.latency = pace, iterate_clocks(rule.scale_bits, pace) + 1

    def add_up(self, m: Module, name: str, i: Transfer, **cells: Value) -> tuple[Value, Operands]:
        rule, noise = self._rule, self._rule.number(cells["noise"])

        def step(now: State) -> State:
            """The product's low bits enter `bits` from above, as the factor's leave it."""
            total = Mux(now["bits"][0], now["high"] + now["noise"], now["high"])
            return {"high": total.shift_right(1), "bits": Cat(now["bits"][1:], total[0])}

        start = {"noise": noise, "high": Const(0, noise.shape()), "bits": self.port("scale")}
        _, end = iterate(m, i.valid, start, step, rule.scale_bits, self._pace, name)
        product = Cat(end["bits"], end["high"])
        return (product.as_signed() if rule.signed else product).shift_right(rule.factor.frac), {}


class Exceeds(Stage):
    """`Threshold`, for a noise whose `level` a `Scale` has already found."""

    def __init__(self, rule: Rule, peaks: bool) -> None:
        self._rule, cells = rule, {"data": rule.width, "noise": rule.width}
        takes = cells | {"level": rule.level_bits, "tested": 1} | ({"peak": 1} if peaks else {})
        super().__init__(takes, cells | {"detect": 1}, 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        rule = self._rule
        detect = i.tested & i.fields.get("peak", 1) & (rule.comparable(i.data) > i.level)
        noise = Mux(i.tested, rule.number(i.noise), 0)
        o = Transfer(i.valid, data=rule.number(i.data), detect=detect, noise=noise)
        return o.later(m, "verdict")
