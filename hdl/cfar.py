"""The constant-false-alarm-rate detector: a feed, a noise estimate and a threshold."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, ResetInserter, Value
from amaranth.lib import stream

from ..golden.cfar_factor import signed_digits
from ..golden.configs.cfar import CfarConfig
from .detector.arithmetic import Result, Term, accumulate
from .detector.feeds import circle_feed, line_feed
from .detector.joint import joint_estimate
from .detector.lines import Estimate, centre_cell
from .detector.means import mean_estimate
from .detector.peaks import PEAK_CLOCKS, centre_is_peak
from .detector.settings import Settings
from .detector.sides import chosen_side, side_ranks, whole_side_at_edges
from .detector.steps import Steps
from .old_core import Core
from .parts.compare import flip_sign
from .parts.registers import delayed, register, reset_register


class Cfar(Core):
    """Tests each cell against its neighbours' noise: `golden.cfar_detect` in hardware.

    The output's `data` is the cell; bit 0 of `user` is the detection, and the rest the noise.
    The window takes one step for each cell, and everything behind it is a plain pipeline. Latency
    is 6 to 14 clocks for most fixed cores; division and a run-time factor each add about half the
    width. `os` grows with reach * (width + reach), `osgo` and `osso` as one rank engine of `train`
    cells, and the means only by their delay lines.
    """

    config: CfarConfig

    def __init__(self, config: CfarConfig) -> None:
        super().__init__(config, user_bits=(0, config.width + 1), settings=config.settings)
        self.facts |= {"scale_q": config.factor.q, "scale_frac": config.factor.frac}
        # Each stage finds its depth as it is built, so the latency is known only afterwards.
        self._i = stream.Signature(self.i.payload.shape()).create(path=("offered",))
        self._o = stream.Signature(self.o.payload.shape()).create(path=("judged",))
        self._pipeline = Module()
        self.latency = self._build(self._pipeline)

    def datapath(self, m: Module, i: Any, o: Any) -> None:
        m.submodules.cfar = self._pipeline
        m.d.comb += [
            self._i.valid.eq(i.valid),
            self._i.payload.eq(i.payload),
            i.ready.eq(self._i.ready),
            o.valid.eq(self._o.valid),
            o.payload.eq(self._o.payload),
        ]

    def _build(self, outer: Module) -> int:
        config, o = self.config, self._o
        settings = Settings(outer, config, {name: getattr(self, name) for name in self.settings})
        source = circle_feed if config.edge == "wrap" else line_feed
        feed, feed_latency = source(outer, config, settings, self._i)

        m = Module()
        steps = Steps(m, config, settings, feed)
        noise, clock, tap = _estimate(m, steps)
        cell = centre_cell(m, steps, tap, clock)
        margin, latency, operands = _margin(m, steps, cell, noise)
        clock += latency

        kept, tested = _kept_and_tested(steps, clock)
        detect = tested & (margin < 0)
        if config.peaks:
            detect &= delayed(m, centre_is_peak(m, steps), clock - PEAK_CLOCKS, "peak")
        verdict = Cat(detect, Mux(tested, operands["noise"], 0))
        m.d.comb += [
            o.valid.eq(reset_register(m, kept, "result_valid")),
            o.payload.data.eq(register(m, operands["cell"], "result_cell")),
            o.payload.user.eq(register(m, verdict, "verdict")),
        ]
        if config.framed:
            m.d.comb += o.payload.last.eq(steps.later("last", feed.last, clock + 1))
        if config.runtime and config.framed:
            # Each frame finds the window as a reset leaves it, whatever sizes it had before.
            outer.d.comb += settings.done.eq(o.valid & steps.later("final", feed.final, clock + 1))
            clearing = reset_register(outer, settings.idle, "clearing_soon", init=1)
            m = ResetInserter(reset_register(outer, clearing, "clearing", init=1))(m)
        outer.submodules.window = m
        return feed_latency + clock + 1


def _estimate(m: Module, steps: Steps) -> Estimate:
    config = steps.config
    if not config.ranked:
        return mean_estimate(m, steps)
    if config.method != "os":
        return chosen_side(m, steps, side_ranks(m, steps))
    both = joint_estimate(m, steps)
    if config.edge == "side":
        return whole_side_at_edges(m, steps, both, side_ranks(m, steps))
    return both


def _kept_and_tested(steps: Steps, clock: int) -> tuple[Value, Value]:
    """Whether there is an output at `clock`, and whether its cell has an estimate."""
    config, lagging, leading = steps.config, steps.lagging_whole(0), steps.leading_whole(0)
    if config.edge == "wrap" or not config.framed:
        kept, tested = lagging, Const(1)
    else:
        kept = steps.after(steps.settings.reach, "reach")
        tested = lagging | leading if config.edge == "side" else lagging & leading
    kept &= steps.feed.valid
    return steps.later("kept", kept, clock, reset=True), steps.later("tested", tested, clock)


def _margin(m: Module, steps: Steps, cell: Value, noise: Value) -> Result:
    """A number with the sign of the threshold less the cell. No product is ever cut short."""
    config, scale = steps.config, steps.settings.scale
    operands = {"cell": flip_sign(cell, config.signed), "noise": flip_sign(noise, config.signed)}
    if config.signed:
        operands = {name: value.as_signed() for name, value in operands.items()}
    if config.detector == "log":
        operands["offset"] = Value.cast(scale)
        terms = [Term("noise", 0), Term("offset", 0)]
    elif isinstance(scale, int):
        terms = [Term("noise", *digit) for digit in signed_digits(scale)]
    else:
        terms = [Term("noise", shift, gate=bit) for shift, bit in enumerate(scale)]
    terms[1:] = sorted([*terms[1:], Term("cell", config.factor.frac, -1)], key=lambda t: t.shift)
    point = max(term.shift for term in terms)
    # The first clock may begin with a RAM's slow output.
    return accumulate(m, "margin", operands, terms, point, first_adders=1)
