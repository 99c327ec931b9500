"""From a cell and its noise to a verdict."""

from dataclasses import dataclass

from amaranth import Cat, Module, Mux, Value

from ...golden.cfar_factor import FixedPoint
from ...golden.configs.detector import DetectorConfig
from ...golden.families import Family
from ..base.stage import Fields, Stage, Transfer
from ..parts.arithmetic import Operands, ShiftAdd, Term, product_terms
from ..parts.carry_save import CarrySave
from ..parts.compare import flip_sign
from ..parts.registers import register


@dataclass(frozen=True)
class Rule:
    """A cell is detected if it exceeds the noise times `factor`; under `log`, plus `factor`.

    With `scale_bits`, the run-time value `scale` stands in for `factor.q`. It is a setting of the
    stage, or if it `travels`, a field that comes with each cell.
    """

    width: int
    factor: FixedPoint
    family: Family
    signed: bool = False
    log: bool = False
    scale_bits: int = 0
    travels: bool = False

    @property
    def level_bits(self) -> int:
        """The width of `Scale`'s levels."""
        return self.width + self.signed

    @property
    def terms(self) -> list[Term]:
        """The threshold times `2**factor.frac`, from the operands `noise` and `scale`."""
        if self.log:
            return [Term("noise", 0), Term("scale", 0)]
        gated = [Term("noise", shift, gated=True) for shift in range(self.scale_bits)]
        return gated or product_terms("noise", self.factor.q)

    @property
    def sum_bits(self) -> int:
        """The width of that threshold, or of its distance from a cell, with a sign."""
        scale_bits = self.scale_bits or self.factor.q.bit_length()
        if self.log:
            return max(self.width, scale_bits) + 2
        return self.width + max(scale_bits, self.factor.frac) + 1

    def number(self, cell: Value) -> Value:
        """A cell's true value, from its bits in unsigned order."""
        return flip_sign(cell, True).as_signed() if self.signed else cell

    def comparable(self, cell: Value) -> Value:
        """A cell in the code of `Scale`'s levels, which reach below the lowest signed cell."""
        return Cat(flip_sign(cell, True), cell[-1]) if self.signed else cell


def rule_of(config: DetectorConfig) -> Rule:
    """The rule that a detector's options ask for."""
    log, scale_bits = config.detector == "log", config.scale_setting.width * config.runtime
    return Rule(config.cell_width, config.factor, config.chip, config.signed, log, scale_bits)


class RuleStage(Stage):
    """A stage that works out a rule's threshold, and has its `scale` as a field or a setting."""

    def __init__(
        self, rule: Rule, total: ShiftAdd | CarrySave, takes: Fields, gives: Fields
    ) -> None:
        self._rule, self._total = rule, total
        scale = {"scale": rule.scale_bits} if rule.scale_bits else {}
        field, setting = (scale, {}) if rule.travels else ({}, scale)
        super().__init__({**takes, **field}, gives, total.clocks + 1, settings=setting)

    def add_up(self, m: Module, name: str, i: Transfer, **cells: Value) -> tuple[Value, Operands]:
        """Multiply by the factor, and add up the terms of the test.

        Returns the sum, a clock before the output, and the cells' true values in step with it.
        """
        operands = {key: self._rule.number(cell) for key, cell in cells.items()}
        if "scale" in i.fields:
            return self._total.build(m, name, operands | {"scale": i.scale})
        scale = Value.cast(self.setting("scale", self._rule.factor.q))
        return self._total.build(m, name, operands, scale=scale)


class Threshold(RuleStage):
    """Tests each cell against its noise. No product is ever cut short.

    Takes `data` and `noise` in unsigned order, `tested`, and with `peaks` the further condition
    `peak`. Gives `detect`, and the cell and the noise as true values; untested, the noise is 0.
    It costs an adder for each term of the rule.
    """

    def __init__(self, rule: Rule, peaks: bool = False) -> None:
        head, *rest = *rule.terms, Term("cell", rule.factor.frac, -1)
        terms = [head, *sorted(rest, key=lambda term: term.shift)]
        margin = (  # Only its sign is needed.
            ShiftAdd(terms, max(term.shift for term in terms), rule.family, late=True)
            if rule.family.lut_inputs
            else CarrySave(terms, rule.sum_bits - 1, rule.sum_bits, rule.family)
        )
        cells = {"data": rule.width, "noise": rule.width}
        takes = cells | {"tested": 1} | ({"peak": 1} if peaks else {})
        super().__init__(rule, margin, takes, cells | {"detect": 1})

    def build(self, m: Module, i: Transfer) -> Transfer:
        margin, late = self.add_up(m, "margin", i, cell=i.data, noise=i.noise)
        i = i.later(m, "testing", self.latency - 1)
        detect = i.tested & i.fields.get("peak", 1) & (margin < 0)
        noise = Mux(i.tested, late["noise"], 0)
        return Transfer(i.valid, data=late["cell"], detect=detect, noise=noise).later(m, "verdict")


class Scale(RuleStage):
    """Gives the `level` that a cell must exceed if this one, `data`, is its noise.

    The level is rounded down, which changes no comparison with a whole number. It saturates where
    every cell or none would exceed it. Compare it with `Rule.comparable` of the tested cell.
    """

    def __init__(self, rule: Rule) -> None:
        self.bits = rule.level_bits
        level = (
            ShiftAdd(rule.terms, rule.factor.frac, rule.family)
            if rule.family.lut_inputs
            else CarrySave(rule.terms, rule.factor.frac, rule.sum_bits, rule.family)
        )
        super().__init__(rule, level, {"data": rule.width}, {"level": self.bits})

    def build(self, m: Module, i: Transfer) -> Transfer:
        o = Transfer(i.valid).later(m, "scaled", self.latency)
        level = register(m, self.add_up(m, "level", i, noise=i.data)[0], "level")
        if not self._rule.signed:
            return o.having(level=level | level[self.bits :].any().replicate(self.bits))
        negative, spare = level[-1], level[self.bits - 1 :]
        kept = Mux(spare.any() & ~spare.all(), (~negative).replicate(self.bits).as_signed(), level)
        return o.having(level=Cat(kept[: self.bits - 1], ~negative))
