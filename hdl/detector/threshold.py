"""From a cell and its noise to a verdict."""

from dataclasses import dataclass

from amaranth import Module, Mux, Value

from ...golden.cfar_factor import FixedPoint
from ...golden.configs.detector import DetectorConfig
from ...golden.families import Family
from ..parts.arithmetic import ShiftAdd, Term, product_terms
from ..parts.compare import flip_sign
from ..stage import Stage, Transfer


@dataclass(frozen=True)
class Rule:
    """A cell is detected if it exceeds the noise times `factor`; under `log`, plus `factor`.

    With `scale_bits`, `scale` stands in for `factor.q`: a setting, or a field if it `travels`.
    """

    width: int
    factor: FixedPoint
    family: Family
    signed: bool = False
    log: bool = False
    scale_bits: int = 0
    travels: bool = False

    @property
    def terms(self) -> list[Term]:
        """The threshold times `2**factor.frac`, from the operands `noise` and `scale`."""
        if self.log:
            return [Term("noise", 0), Term("scale", 0)]
        gated = [Term("noise", shift, gated=True) for shift in range(self.scale_bits)]
        return gated or product_terms("noise", self.factor.q)

    def number(self, cell: Value) -> Value:
        """A cell's true value, from its bits in unsigned order."""
        return flip_sign(cell, True).as_signed() if self.signed else cell


def rule_of(config: DetectorConfig) -> Rule:
    """The rule that a detector's options ask for."""
    log, scale_bits = config.detector == "log", config.scale_setting.width * config.runtime
    return Rule(config.width, config.factor, config.chip, config.signed, log, scale_bits)


class Threshold(Stage):
    """Tests each cell against its noise. No product is ever cut short.

    Takes `data` and `noise` in unsigned order, `tested`, and with `peaks` the further condition
    `peak`. Gives `detect`, and the cell and the noise as true values; untested, the noise is 0.
    It costs an adder for each term of the rule, and takes a clock for every two.
    """

    def __init__(self, rule: Rule, peaks: bool = False) -> None:
        head, *rest = *rule.terms, Term("cell", rule.factor.frac, -1)
        terms = [head, *sorted(rest, key=lambda term: term.shift)]
        self._rule, cells = rule, {"data": rule.width, "noise": rule.width}
        self._margin = ShiftAdd(terms, max(term.shift for term in terms), rule.family, late=True)
        scale = {"scale": rule.scale_bits} if rule.scale_bits else {}
        field, setting = (scale, {}) if rule.travels else ({}, scale)
        takes = cells | field | {"tested": 1} | ({"peak": 1} if peaks else {})
        super().__init__(takes, cells | {"detect": 1}, self._margin.clocks + 1, settings=setting)

    def build(self, m: Module, i: Transfer) -> Transfer:
        rule = self._rule
        operands = {"cell": rule.number(i.data), "noise": rule.number(i.noise)}
        held = {"scale": Value.cast(self.setting("scale", rule.factor.q))}
        if "scale" in i.fields:
            operands, held = operands | {"scale": i.scale}, {}
        margin, late = self._margin.build(m, "margin", operands, (), **held)
        i = i.later(m, "testing", self._margin.clocks)
        detect = i.tested & i.fields.get("peak", 1) & (margin < 0)
        noise = Mux(i.tested, late["noise"], 0)
        return Transfer(i.valid, data=late["cell"], detect=detect, noise=noise).later(m, "verdict")
