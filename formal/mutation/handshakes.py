"""Faults in timing and handshakes, which a change of one gate seldom makes.

They are edits of the emitted text. So every register keeps its name and the lemmas still apply,
which is when a wrong core has its best chance of being proved.
"""

import itertools
import random
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...hdl.verilog.design import Design
from ...hdl.verilog.naming import names_in
from .mutants import CHOOSER_BITS, Mutants


class Span(NamedTuple):
    """An expression in the text."""

    start: int
    stop: int
    width: int = 1


class Fault(NamedTuple):
    """In its expressions, `STATE` is a register of its own, and `own_PORT` a faultless output."""

    name: str
    #: What replaces an output, each read of an input or register of one bit, or one expression.
    changes: Mapping[str | Span, str]
    state: str = "0"  # What `STATE` loads. A reset clears it.
    bits: int = 1
    #: It is wrong by its making, though it starts later than any simulation looks.
    is_certain: bool = False


#: For a signal X of one bit: what its readers see, what `STATE` loads, and the bits of `STATE`.
DISTORTIONS = {
    "is a clock late": ("STATE", "X", 1),
    "is stuck low": ("1'b0", "0", 1),
    "is stuck high": ("1'b1", "0", 1),
    "is gated in every other clock": ("X & STATE", "!STATE", 1),
    "lasts a clock longer": ("X | STATE", "X", 1),
    "drops its sixth pulse": ("X & STATE != 5", "STATE + X", 4),
    "doubles its sixth pulse": ("X | STATE == 6", "STATE + (X | STATE == 6)", 4),
    "is inverted in clock 40": ("X ^ STATE == 40", "STATE + 1", 6),
}
_RESET_BRANCH = re.compile(r"if \((?:rst|~aresetn)\) begin\n((?s:.*?))\n *end")
_CONSTANT_LOAD = re.compile(r"(\S+) <= ((\d+)'\w+);")


def handshake_mutants(design: Design, count: int, seed: int) -> Mutants:
    """Up to `count` faults, of each kind in turn."""
    rng, kinds = random.Random(seed), [list(kind) for kind in _kinds(design)]
    rng.shuffle(kinds)
    for faults in kinds:
        rng.shuffle(faults)
    turns = itertools.chain(*itertools.zip_longest(*kinds))
    chosen = list(itertools.islice(filter(None, turns), count))
    return Mutants(
        [fault.name for fault in chosen],
        planted(design, chosen, choosable=True),
        lambda number: planted(design, [chosen[number - 1]] if number else []),
        certain={number for number, fault in enumerate(chosen, 1) if fault.is_certain},
    )


def planted(design: Design, faults: Sequence[Fault], choosable: bool = False) -> str:
    """The Verilog with all these faults; or with the one that an undriven wire `mutant` chooses."""
    text, framed = design.verilog, design.config.framed
    clock, reset = ("aclk", "!aresetn") if framed else ("clk", "rst")
    outputs = {name: bits for name, (way, bits) in design.ports.items() if way == "output"}
    head = [f"wire [{CHOOSER_BITS - 1}:0] mutant;"] * choosable
    head += [f"wire [{bits - 1}:0] own_{name};" for name, bits in outputs.items()]
    tail, reads = [], _reads(text)
    choices: dict[str | Span, str] = defaultdict(str)
    for number, fault in enumerate(faults, 1):
        state = f"fault{number}"
        if "STATE" in "".join(fault.changes.values()):
            load = fault.state.replace("STATE", state)
            head.append(f"reg [{fault.bits - 1}:0] {state};")
            tail.append(f"always @(posedge {clock}) {state} <= {reset} ? 0 : {load};")
        for index, (target, value) in enumerate(fault.changes.items()):
            bits = target.width if isinstance(target, Span) else outputs.get(target, 1)
            head.append(f"wire [{bits - 1}:0] {state}_{index};")
            tail.append(f"assign {state}_{index} = {value.replace('STATE', state)};")
            places: Sequence[str | Span] = [target]
            if isinstance(target, str) and target not in outputs:
                places = reads[target]
            for place in places:
                choices[place] += (
                    f"{f'mutant == {number}' if choosable else 1} ? {state}_{index} : "
                )
    tail += [f"assign {name} = {choices[name]}own_{name};" for name in outputs]
    for span in sorted((place for place in choices if isinstance(place, Span)), reverse=True):
        start, stop, _ = span
        text = f"{text[:start]}({choices[span]}{text[start:stop]}){text[stop:]}"
    for name in outputs:
        text = text.replace(f"assign {name} =", f"assign own_{name} =")
    text = text.replace("\n);\n", "\n".join(["\n);", *head, ""]), 1)
    return text.replace("\nendmodule", "\n".join(["", *tail, "endmodule"]))


def _reads(text: str) -> dict[str, list[Span]]:
    """Where the module's body reads each name."""
    body, found = text.index("\n);\n"), defaultdict(list)
    for name, match, _ in names_in(text):
        start, stop = match.span()
        is_declared = text.endswith(("reg ", "wire "), 0, start)
        if start > body and not is_declared and not text.startswith((" <= ", " = "), stop):
            found[name].append(Span(start, stop))
    return found


def _kinds(design: Design) -> Iterator[Iterator[Fault]]:
    text, framed = design.verilog, design.config.framed
    loads = [
        load
        for branch in _RESET_BRANCH.finditer(text)
        for load in _CONSTANT_LOAD.finditer(text, *branch.span(1))
    ]
    flags = [load[1] for load in loads if f"reg {load[1]};" in text]
    handshakes = [name for name in design.ports if name.endswith(("valid", "ready", "last"))]

    def faultless(name: str) -> str:
        return f"own_{name}" if f"output wire {name}" in text else name

    def distorted(names: list[str], how: str) -> Iterator[Fault]:
        for name in names:
            seen, state = (part.replace("X", faultless(name)) for part in DISTORTIONS[how][:2])
            yield Fault(f"{name} {how}", {name: seen}, frozen(state), DISTORTIONS[how][2])

    def frozen(state: str) -> str:
        """Held in a stall, like the datapath. Else the proof would stop before its lemmas."""
        return f"running ? {state} : STATE" if framed else state

    def at_line(span: Span) -> str:
        return f"line {text.count(chr(10), 0, span.start) + 1}"

    for how in DISTORTIONS:
        yield distorted(handshakes, how)
        yield distorted(flags, how)
    yield (
        Fault(f"{name} is a clock early", {name: load})
        for name, load in _next_values(design, flags)
    )
    yield (
        Fault(f"{load[1]} has no reset", {Span(*load.span(2), int(load[3])): load[1]})
        for load in loads
    )
    data, valid = ("m_axis_tdata", "s_axis_tvalid") if framed else ("o_data", "i_valid")
    counting = frozen(f"STATE + ({valid} & ~&STATE)")
    for bits in (5, 16):  # The regression reaches the first count, and only reason the second.
        name, wrong = f"{data} is wrong after {2**bits - 1} inputs", f"own_{data} ^ &STATE"
        yield iter([Fault(name, {data: wrong}, counting, bits, is_certain=bits == 16)])
    if framed:
        reads = _reads(text)
        skids = [span for span in reads["stalled"] if re.match(r"\s+\?", text[span.stop :])]
        yield (Fault(f"the skid is bypassed in {at_line(s)}", {s: "1'b0"}) for s in skids)
        yield (Fault(f"a stall is ignored in {at_line(s)}", {s: "1'b1"}) for s in reads["running"])
        for seen, when in (("m_axis_tready", "ready"), ("STATE", "an earlier ready")):
            valid = f"own_m_axis_tvalid & {seen}"
            ready, name = f"m_axis_tready & {seen}", f"valid waits for {when}"
            state = "STATE | m_axis_tready"
            yield iter([Fault(name, {"m_axis_tvalid": valid, "m_axis_tready": ready}, state)])


def _next_values(design: Design, flags: list[str]) -> Iterator[tuple[str, str]]:
    """What each flag loads, if that reads no wire: a wire might read the flag, and close a loop."""
    text = design.verilog
    stored = {*design.ports, *re.findall(r"reg (?:\[\d+:0\] )?(\w+);", text)}
    stored -= {name for name, port in design.ports.items() if port.direction == "output"}
    for flag in flags:
        for load in re.findall(rf"\b{flag} <= ([^;]*);", text):
            names = {name for name, _, _ in names_in(load) if not name.startswith("'")}
            if names and names <= stored:
                yield flag, load
