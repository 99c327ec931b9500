"""Each specification gives the results of the NumPy model, with no hardware involved."""

import math
import random

import numpy as np
import pytest

from bench.measure import configs_of
from rankcore.cli.cores import CORES
from rankcore.formal.kernel.deciding import satisfy
from rankcore.formal.kernel.theorem import deep_recursion
from rankcore.formal.spec.bus import Pins, Transfers
from rankcore.golden.logic import Graph, Word, joined
from rankcore.tb.video import AfterBroken

CFAR = "cfar --train 2 --guard 1 --width 3 --scale 1.25"
LIST = "cfar --train 1 --guard 1 --width 3 --scale 0.5 --list"  # Most cells are detected.
COMMANDS = [
    "median --window 4 --width 3 --signed --border nearest,reflect,mirror,pass,hold,valid",
    "median --window 4 --width 3 --border shrink --even upper,lower,mean",
    "median --window 3 --width 3 --border constant --cval 5 --residual --sideband 2",
    "median --window 4 --width 2 --border mirror,hold,shrink,valid --runtime --channels 2",
    "median --window 4 --width 3 --block hold,linear --interface axis,valid",
    "median --window 3 --width 3 --block decimate --channels 1,2",
    "median --window 4 --width 3 --lanes 3 --interface valid --residual",
    "median --window 3 --float half",
    "hampel --window 5 --width 4 --signed --sigmas 1 --floor 1 --replace zero --border pass,mirror",
    "sorter --depth 4 --width 2 --payload 2 --signed --descending --mode packet,window",
    "sorter --depth 3 --width 2 --index --max-frame 8",
    f"{CFAR} --signed --method os,osgo,so --edge side --peaks",
    f"{CFAR} --method os,osso --no-noise --edge side --runtime",
    f"{CFAR} --edge wrap --max-frame 20 --peaks",
    f"{CFAR} --detector log --method ca --runtime --interface valid",
    f"{LIST} --max-frame 8 --sideband 2",
    f"{LIST} --method so --edge side --peaks",
    f"{CFAR} --method any --runtime --detector log --interval 4",
    f"{CFAR} --method any --runtime --detector log --no-noise",
    f"{CFAR} --iq --detector linear --no-noise",
    f"{CFAR} --iq --detector log --db-per-count 0.5 --no-noise",
    "cfar2d --train 1x0 --guard 0 --width 2 --line-width 2 --scale 0.5 --list --iq",
    "median2d --size 3 --width 2 --line-width 6 --border reflect,pass,valid --channels 2",
    "median2d --size 1x5 --width 2 --line-width 12 --border mirror,valid --pixels 4",
    "median2d --size 3 --width 3 --line-width 6 --bayer --defects 1 --cluster 2 --runtime",
    "median2d --size 3 --width 2 --line-width 6 --separable --border constant --cval 2",
    "cfar2d --train 1 --guard 0 --width 3 --line-width 5 --scale 0.75 --edge skip,wrap --peaks",
    "cfar2d --train 0x1 --guard 0 --width 3 --line-width 5 --scale 1.5 --method ca --runtime",
]
CONFIGS = [config for command in COMMANDS for config in configs_of(command)]
WORDS = 45  # For each configuration.


class Replay:
    """The clock after some inputs, one a clock. Ghosts are constants, but for the choices."""

    def __init__(self, graph, earlier=None):
        self.graph, self.earlier, self.ghosts = graph, earlier, {}

    def offer(self, levels):
        self.level = self.graph.substitution(lambda bit: levels.get(bit, 0))
        return Replay(self.graph, self)

    def __getitem__(self, wires):
        return Word(self.graph, map(self.level, wires.bits))

    def before(self, wires):
        return self.earlier[wires]

    def ghost(self, rule, width, *keys, init=0):
        name = rule, *(key.bits if isinstance(key, Word) else key for key in keys)
        if name not in self.ghosts:
            word = rule(self.earlier, *keys) if self.earlier else self.graph.constant(init)
            self.ghosts[name] = word.resized(width)
        return self.ghosts[name]

    def once(self, function, *keys):
        if (function, keys) not in self.ghosts:
            self.ghosts[function, keys] = function(self, *keys)
        return self.ghosts[function, keys]

    def choice(self, name, width=1):
        return self.graph.word((name, id(self)), width)

    def case(self, condition):
        return condition


def number(word):
    assert max(word.bits) <= 1
    return sum(bit << n for n, bit in enumerate(word.bits))


def specification(config, graph):
    """On ports that are only variables. Returns it, and the input's ports by their fields."""
    ports = {name: graph.word(name, 1) for name in ("aresetn", "rst")}
    prefixes = ("s_axis_t", "m_axis_t") if config.framed else ("i_", "o_")
    for prefix, stream in zip(prefixes, config.ports, strict=True):
        widths = {"valid": 1, "last": config.framed, "user": stream.user_bits}
        widths["data"] = stream.data_port_width(config.framed)
        ports |= {prefix + n: graph.word(prefix + n, bits) for n, bits in widths.items() if bits}
    pins, settings = (
        Pins.of(config, ports),
        {n: graph.word(n, w) for n, w in config.settings.items()},
    )
    spec = CORES[config.core].claim.spec(config, Transfers.of(config, pins, settings), False)
    data = pins.i.fields(config.ports.input, config.framed)["data"]
    return spec, pins.i.payload | settings | {"data": data, "valid": pins.i.valid}


def results(spec, ports, graph, transactions):
    """Each result in turn, or None if the inputs are out of the specification's scope."""
    t, found = Replay(graph), []
    for inputs in (each.inputs for each in transactions):
        for index in range(len(inputs["data"])):
            values = {"valid": 1} | {name: int(column[index]) for name, column in inputs.items()}
            levels = (enumerate(ports[name].bits) for name in values if name in ports)
            given = (value for name, value in values.items() if name in ports)
            t = t.offer(
                {bit: v >> n & 1 for bits, v in zip(levels, given, strict=True) for n, bit in bits}
            )
            if not number(spec.legal(t)):
                return None
            due, bits = number(spec.due(t)), max((spec.backlog - 1).bit_length(), 1)
            assert due <= spec.backlog
            found += [spec.result(t, graph.constant(n, bits)) for n in reversed(range(due))]
    return found


@pytest.mark.parametrize("config", CONFIGS, ids=lambda config: config.top)
def test_the_results_are_the_models(config):
    graph, stimulus = Graph(), CORES[config.core].stimulus(config)
    spec, ports = specification(config, graph)
    frames = [
        f for f in stimulus.frames(np.random.default_rng(1)) if not isinstance(f, AfterBroken)
    ]
    random.Random(1).shuffle(frames)
    short = (t for t in map(stimulus.transaction, frames) if len(t.inputs["data"]) <= WORDS)
    checked = 0
    while checked < WORDS and (first := next(short, None)):
        run = [first, next(short, first)] if config.framed else [first]
        with deep_recursion():
            found = results(spec, ports, graph, run)
        if found is None:
            continue
        wanted = [row for each in run for row in zip(*each.expected.values(), strict=True)]
        assert len(found) == len(wanted)
        for (witnessed, fields), row in zip(found, wanted, strict=True):
            if user := config.ports.output.user_fields:
                fields = fields | {"user": joined(fields[name] for name in user)}
            assert satisfy(graph, witnessed.bits, (), math.inf)
            wrong = joined(
                fields[name] != int(value)
                for name, value in zip(first.expected, row, strict=True)
                if name in fields
            )
            assert not satisfy(graph, (witnessed.literal, wrong.any().literal), (), math.inf)
        checked += len(found)
    assert checked >= WORDS // 3
