# amaranth: UnusedElaboratable=no
"""The circuit that a proof is about: the emitted Verilog, any environment, and the checks."""

from typing import Any

from amaranth import Cat, ClockDomain, Instance, Module, Mux, Signal
from amaranth.back import rtlil

from ..tb.bus import Bus, Field
from .claim import Claim, Expression, Fields, Probes, Properties, named
from .verdict import refuses

#: The monitor's first outputs. A proof shows that the first three can never rise.
OUTPUTS = ("bus_fault", "value_fault", "late", "covered")
RESTART_CLOCKS = 8  # For a core to reset itself and read its settings, between frames.


def output_widths(bus: Bus) -> dict[str, int]:
    """All outputs of the monitor, lowest first. The core's ports follow `OUTPUTS`, for traces."""
    control = [port for role, port in bus.control.items() if role != "clk"]
    fields = {field.port: field.width for field in (*bus.inputs, *bus.outputs)}
    return dict.fromkeys([*OUTPUTS, *control], 1) | fields


def patience(bus: Bus, claim: Claim[Any]) -> int:
    """The clocks to start and to work off a full backlog. Nothing may wait for longer."""
    starting = bus.startup + bus.setup_clocks + RESTART_CLOCKS * bool(claim.config.settings)
    return starting + bus.latency + bus.interval * (claim.backlog + 2)


def monitor_rtlil(bus: Bus, claim: Claim[Any] | None) -> str:
    """The module `proof`. Without a claim, it checks the bus rules only.

    With its input `any_pace` tied low, there are no gaps and no stalls.
    """
    m = Module()
    m.domains.sync = domain = ClockDomain()
    m.domains.power = power = ClockDomain(reset_less=True)
    names = ("clk", "any_pace", "longer_reset", "gap", "stall", "pick")
    clk, any_pace, longer_reset, gap, stall, pick = free = [Signal(name=name) for name in names]
    offer, o_ready = ~(any_pace & gap), named(m, ~(any_pace & stall & bus.framed), "o_ready")
    i_word, o_word = Signal(8 * bus.input_bytes), Signal(8 * bus.output_bytes)
    i_valid, i_ready, o_valid = Signal(), Signal(), Signal()
    bus_fault, value_fault, late, covered = alarms = [Signal(name=name) for name in OUTPUTS]

    # The core starts in any state, which includes every state that a later reset could meet.
    awake, after_reset = Signal(), Signal()
    rst = named(m, ~awake | (after_reset & any_pace & longer_reset), "rst")
    m.d.comb += [domain.clk.eq(clk), power.clk.eq(clk), domain.rst.eq(rst)]
    m.d.power += [awake.eq(1), after_reset.eq(rst)]
    m.submodules.socket = Instance(
        f"{bus.top}_socket",
        **{
            "i_clk": clk,
            "i_rst": rst,
            "i_i_valid": i_valid,
            "i_i_word": i_word,
            "i_o_ready": o_ready,
        },
        **{"o_i_ready": i_ready, "o_o_valid": o_valid, "o_o_word": o_word},
    )

    stalled, stalled_word = Signal(), Signal.like(o_word)
    m.d.sync += [stalled.eq(o_valid & ~o_ready), stalled_word.eq(o_word)]
    data = bus.outputs[0]
    extension = o_word[data.bits - 1].replicate(data.width - data.bits) if data.signed else 0
    faults = [
        after_reset & o_valid,
        after_reset & rst & i_ready & bus.has_ready,
        stalled & (~o_valid | (o_word != stalled_word)),
        o_valid & (o_word[data.bits : data.width] != extension),
    ]
    m.d.comb += [bus_fault.eq(awake & Cat(faults).any()), i_valid.eq(offer)]

    if claim is not None:
        take, give = named(m, i_valid & i_ready & ~rst, "take"), o_valid & o_ready & ~rst
        picking, picked, caught, result = Signal(), Signal(), Signal(), Signal.like(o_word)
        probes = Probes(
            _fields(bus.inputs, i_word), take, picking, picked, _fields(bus.outputs, result)
        )
        verdict: Properties = claim.watch(m, probes)
        yields = named(m, take & verdict.yields, "yields")
        # One bit for each output that is owed; after the pick, for those up to the picked one.
        # Induction finds its invariants far sooner in unary than in binary.
        owed = Signal(claim.backlog + bus.latency + 4)
        m.d.comb += [i_valid.eq(offer & (rst | verdict.legal)), picking.eq(yields & pick & ~picked)]
        m.d.sync += picked.eq(picked | picking)
        with m.If(~caught):
            with m.If((yields & ~picked) != give):
                m.d.sync += owed.eq(Mux(give, owed[1:], Cat(1, owed)))
            with m.If(picked & give & ~owed[1]):
                m.d.sync += [caught.eq(1), result.eq(o_word)]
        miscounted = ~caught & ~rst & ((o_valid & ~owed[0]) | owed[-1])
        checked = caught & verdict.settled
        m.d.comb += [
            value_fault.eq(miscounted | (checked & ~verdict.accepted)),
            covered.eq(checked & verdict.cover),
        ]
        for waiting in (picked & verdict.settled & ~caught, ~i_ready & refuses(bus)):
            waited = Signal(range(patience(bus, claim) + 1))
            with m.If(~waiting):
                m.d.sync += waited.eq(0)
            with m.Elif(o_ready):
                m.d.sync += waited.eq(waited + 1)
            with m.If(waiting & (waited == patience(bus, claim)) & ~rst):
                m.d.comb += late.eq(1)
    control = {"rst": rst ^ bus.framed, "i_valid": i_valid, "i_ready": i_ready}
    control |= {"o_valid": o_valid, "o_ready": o_ready}
    shown = [
        *(control[role] for role in bus.control if role != "clk"),
        *(i_word.bit_select(8 * field.start, field.width) for field in bus.inputs),
        *(o_word.bit_select(8 * field.start, field.width) for field in bus.outputs),
    ]
    outputs = named(m, Cat(alarms, shown), "outputs")
    ports = [*free, i_word, *(claim.choices if claim else ()), outputs]
    return str(rtlil.convert(m, name="proof", ports=ports, emit_src=False))


def _fields(fields: tuple[Field, ...], word: Expression) -> Fields:
    return {field.name: word[8 * field.start :][: field.bits] for field in fields}
