"""Timing diagrams of a core's ports, from a simulation of one short frame."""

import dataclasses
import itertools
import json
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import wavedrom

from ...golden.ports import Stream
from ...sim.dut import Dut
from ...sim.replay import replay, work_of
from ...sim.simulators import choose, describe
from ...tb.plans import plain_script
from ...tb.scoreboard import checked_outputs
from ...tb.stimulus import Beats, Frame, Stimulus, Transaction, unpack
from ...tb.trace import Seen
from ..files import count_of

COLUMNS = 21  # With the ports' names, so many clocks are still legible across a printed page.
LONGEST_VALUE = 6  # Characters that fit into one clock.
CLOCK_PIXELS = 40
FEWEST_WORDS = 8  # A frame shorter than this shows too little.
WORDS_TO_CHOOSE_FROM = 300  # In all the frames that are compared. The model runs on each.

#: A lane's value in each clock. None is a value that does not matter.
Levels = dict[int, str | None]


class Figure(NamedTuple):
    svg: str
    caption: str


class Timing(NamedTuple):
    """The diagrams, and how they were made."""

    figures: list[Figure]
    simulator: str
    settings: dict[str, int]
    #: By how many clocks the frame held up its source, in all its waits together.
    idle: int


class _Lane(NamedTuple):
    """One row of a diagram. It is `otherwise` in the clocks that `levels` does not have."""

    name: str
    levels: Levels
    otherwise: str | None = None
    is_bit: bool = True


def simulate(dut: Dut) -> Timing:
    """Send a frame at full rate, check the result against the model, and draw what the ports did.

    A core with frames gets the same one twice, so that the idle clocks between the two show.
    """
    bus, frame = dut.bus, _telling_frame(dut.stimulus)
    script = plain_script(bus, [frame] * (1 + bus.framed))
    simulator = choose("auto", work_of(dut, script))
    trace = replay(dut, script, simulator)
    outputs = checked_outputs(script, trace)

    taken = trace.clocks[trace.where(Seen.I_VALID | Seen.I_READY, Seen.RESET)]
    given = trace.clocks[trace.where(Seen.O_VALID, Seen.RESET)]
    taken, given = (taken - taken[0]).tolist(), (given - taken[0]).tolist()
    words, results = len(frame.inputs["data"]), len(frame.expected["data"])
    end = max(taken[-1], *given) + 1

    # What each diagram is about: its clocks, the ends of its arrow if any, and its caption.
    promised = np.flatnonzero(frame.cause >= 0)
    caption = f"The start of {'a frame' if bus.framed else 'a stream'}."
    moments, arrow = [0, given[0]], None
    if len(promised):
        arrow = taken[frame.cause[promised[0]]], given[promised[0]]
        moments += arrow
        caption += f" The input at clock {arrow[0]:,} completes the result at clock {arrow[1]:,}."
    else:
        caption += f" Its first result comes at clock {given[0]:,}."
    views = [(_around(moments, end), arrow, caption)]
    if bus.framed:
        last, following = taken[words - 1], taken[words]
        caption = (
            f"The frame of {count_of(words, 'word')} ends at clock {last:,}, its last result comes "
            f"at clock {given[results - 1]:,}, and the next frame starts at clock {following:,}."
        )
        moments = [last, following, given[results - 1]]
        if set(moments) <= set(views[0][0]):
            views[0] = views[0][0], arrow, f"{views[0][2]} {caption}"
        else:
            views.append((_around(moments, end), None, caption))

    shown = sorted({clock for clocks, _, _ in views for clock in clocks if clock is not None})
    # The source never pauses, so until its last word it offers the next one to be taken.
    offered = {t: int(np.searchsorted(taken, t)) for t in shown if t <= taken[-1]}
    giving = {t: int(np.searchsorted(given, t)) for t in set(shown) & set(given)}
    ready: Levels = {t: str(int(taken[word] == t)) for t, word in offered.items()}
    names, ports = bus.control, bus.ports
    source = [
        _Lane(names["i_valid"], dict.fromkeys(offered, "1"), "0"),
        *([_Lane(names["i_ready"], ready)] if bus.has_ready else []),
        *_word_lanes(bus.inputs[0].port, ports.input, frame.inputs, offered, bus.framed),
    ]
    sink = [
        _Lane(names["o_valid"], dict.fromkeys(giving, "1"), "0"),
        *([_Lane(names["o_ready"], {}, "1")] if bus.framed else []),
        *_word_lanes(bus.outputs[0].port, ports.output, outputs[0], giving, bus.framed),
    ]
    figures = [
        Figure(_draw(number, names["clk"], source, sink, clocks, ends), text)
        for number, (clocks, ends, text) in enumerate(views)
    ]
    settings = {port: int(frame.inputs[port][0]) for port in dut.design.config.settings}
    idle = taken[words] - words * bus.interval if bus.framed else 0
    return Timing(figures, describe(simulator), settings, idle)


def _telling_frame(stimulus: Stimulus[Any]) -> Transaction:
    """Of the regression's shortest frames that give several results, the one that varies most."""
    # A subclass of `Frame` is a frame with a fault in it.
    frames = [each for each in stimulus.frames(np.random.default_rng(0)) if type(each) is Frame]
    frames.sort(key=lambda frame: frame.samples.size)

    def variety(each: Transaction) -> float:
        """Many values, and many turns between rising and falling, for the frame's length."""
        samples = each.inputs["data"]
        counts = [
            len(set(array[:COLUMNS].tolist())) for array in (samples, *each.expected.values())
        ]
        rises = (samples[1:] > samples[:-1])[:COLUMNS]
        return math.prod(counts) * (1 + int(np.sum(rises[1:] != rises[:-1]))) / len(samples)

    short: list[Transaction] = []
    long_enough: list[Transaction] = []
    for frame in frames:
        each = stimulus.transaction(dataclasses.replace(frame, settings={}))
        ends = not stimulus.config.framed or each.inputs["last"][-1:].any()
        if ends and len(each.expected["data"]):
            shows_enough = len(each.inputs["data"]) >= FEWEST_WORDS and np.sum(each.cause >= 0) >= 3
            (long_enough if shows_enough else short).append(each)
        if sum(len(each.inputs["data"]) for each in long_enough) >= WORDS_TO_CHOOSE_FROM:
            break
    return max(long_enough or short, key=variety)


def _around(moments: Sequence[int], end: int) -> list[int | None]:
    """The clocks nearest to these moments that fit into a diagram. None stands for a gap."""

    def columns(clocks: set[int]) -> list[int | None]:
        row: list[int | None] = []
        for before, clock in itertools.pairwise([min(clocks) - 1, *sorted(clocks)]):
            row += {1: [], 2: [clock - 1]}.get(clock - before, [None])
            row.append(clock)
        return row

    chosen = set(moments)
    for distance, sign, moment in itertools.product(range(1, COLUMNS), (1, -1), moments):
        clock = moment + sign * distance
        if 0 <= clock <= end and len(columns(chosen | {clock})) <= COLUMNS:
            chosen.add(clock)
    return columns(chosen)


def _word_lanes(
    data_port: str, stream: Stream, beats: Beats, words: dict[int, int], framed: bool
) -> Iterator[_Lane]:
    """`data`, `last` and each field of `user`. `words` counts the word that each clock shows."""
    prefix, sample = data_port.removesuffix("data"), stream.sample
    places = np.array(list(words.values()), int) % len(beats["data"])

    def lane(name: str, values: Any, bits: int, is_number: bool = True) -> _Lane:
        forms = {"": [str(value) for value in values]} if is_number else {}
        forms[", hex"] = [f"{int(value) % (1 << bits):x}" for value in values]
        fitting = (f for f in forms.items() if all(len(text) <= LONGEST_VALUE for text in f[1]))
        suffix, texts = next(fitting, (", word no.", [f"#{place}" for place in places]))
        return _Lane(name + suffix, dict(zip(words, texts, strict=True)), None, bits == 1)

    data = beats["data"][places]
    if is_number := stream.lanes == 1 and not sample.float_type:
        data = unpack(data, sample.width, sample.signed and sample.width > 1)[:, 0]
    yield lane(data_port, data, stream.data_bits, is_number)
    if framed:
        yield lane(f"{prefix}last", beats["last"][places], 1)
    for name, (offset, width) in stream.user_fields.items():
        values = [(int(word) >> offset) % (1 << width) for word in beats["user"][places]]
        yield lane(f"{prefix}user: {name}", values, width, stream.lanes == 1 or width == 1)


def _draw(
    number: int,
    clock: str,
    source: list[_Lane],
    sink: list[_Lane],
    columns: list[int | None],
    arrow: tuple[int, int] | None,
) -> str:
    """One diagram as SVG. The `arrow` runs between two clocks, from the source to the sink."""
    ticks = "".join("|" if each is None else "." for each in columns[1:])
    counter = _Lane("clock", {each: str(each) for each in columns if each is not None}, None, False)
    between: dict[str, Any] = {}
    diagram: dict[str, Any] = {
        "signal": [
            _wave(counter, columns),
            {"name": clock, "wave": f"p{ticks}"},
            *(_wave(lane, columns) for lane in source),
            between,
            *(_wave(lane, columns) for lane in sink),
        ]
    }
    if arrow:
        ends: dict[int | None, str] = {arrow[0]: "A", arrow[1]: "B"}
        between["node"] = "".join(ends.get(clock, ".") for clock in columns)
        diagram["edge"] = ["A<->B"]
    return _for_html(wavedrom.render(json.dumps(diagram)).tostring(), number)


def _wave(lane: _Lane, columns: list[int | None]) -> dict[str, Any]:
    """A lane in WaveDrom's notation, where `.` holds a level and `|` is a gap."""
    wave, held, texts = "", "", []
    for clock in columns:
        if clock is None:
            wave, held = wave + "|", held if lane.is_bit or held == "x" else ""
            continue
        level = lane.levels.get(clock, lane.otherwise)
        if level is None or lane.is_bit:
            wave, held = wave + ("." if held == (level or "x") else level or "x"), level or "x"
        elif held == level:
            wave += "."
        else:
            wave, held = wave + "=", level
            texts.append(level)
    return {"name": lane.name, "wave": wave, "data": texts}


def _for_html(svg: str, number: int) -> str:
    """The drawing, fit to stand beside others in a page and to shrink to its width.

    It loses its namespaces and unused shapes, and its identifiers get the figure's number.
    """
    root = ElementTree.fromstring(svg)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name.rpartition("}")[2]: value for name, value in element.items()}
    used = {element.get("href", "#")[1:] for element in root.iter()}
    for defs in root.iter("defs"):
        defs[:] = [each for each in defs if each.tag != "g" or each.get("id") in used]
    for label in root.iter("text"):  # WaveDrom sets the first value of a lane too far left.
        if label.get("text-anchor") == "middle":
            label.set("x", str(max(float(label.get("x", 0)), CLOCK_PIXELS / 2)))
    del root.attrib["width"], root.attrib["height"]
    text = ElementTree.tostring(root, encoding="unicode")
    for mark in (' id="', 'href="#', "url(#"):
        text = text.replace(mark, f"{mark}figure{number}-")
    return text
