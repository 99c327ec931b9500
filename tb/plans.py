"""Which frames a simulation sends, and under what conditions."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .bus import Bus
from .script import Run, Script, Sink
from .traffic import Exchange, Traffic

RESETS = 32
MOST_ROUNDS, THOROUGH_CLOCKS = 16, 40_000
#: The cocotb bench is slow, so it sends frames worth this many clocks, under each condition.
BRIEF_CLOCKS = 1000
LONGEST_BRIEF_FRAME = 5000


def plain_script(bus: Bus, exchanges: Sequence[Exchange]) -> Script:
    """Frames back to back; without `tlast`, a reset separates them."""
    if bus.framed and exchanges:
        return Script(bus, [Run(exchanges)])
    return Script(bus, [Run([each]) for each in exchanges])


def regression_script(bus: Bus, traffic: Traffic[Any], seed: int) -> Script:
    """All of the core's frames at full rate, with gaps, with stalls and with both; then resets."""
    rng = np.random.default_rng(seed)
    exchanges = [traffic.exchange(frame) for frame in traffic.frames(rng)]
    return Script(bus, _paced(bus, exchanges, rng) + _cut_short(bus, exchanges, rng, RESETS), seed)


def regression_rounds(bus: Bus, traffic: Traffic[Any], seed: int) -> Iterator[Script]:
    """The regression again and again, with new frames and a new power-up, until it is thorough."""
    clocks = 0
    for number in range(MOST_ROUNDS):
        script = regression_script(bus, traffic, seed + (number << 64))
        yield script
        clocks += script.clocks
        if clocks >= THOROUGH_CLOCKS:
            return


def brief_script(bus: Bus, traffic: Traffic[Any], seed: int) -> Script:
    """The same on a few frames. It has no runs if even the shortest frame is too slow."""
    rng = np.random.default_rng([seed, 3])
    exchanges = [traffic.exchange(frame) for frame in traffic.frames(rng)]
    whole = [each for each in exchanges if not bus.framed or each.inputs["last"][-1]]
    chosen, left = [], BRIEF_CLOCKS
    for each in _shuffled(whole, rng):
        if _clocks(bus, each) <= left:
            chosen.append(each)
            left -= _clocks(bus, each)
    if not any(len(each.expected["data"]) for each in chosen):
        fruitful = [each for each in whole if len(each.expected["data"])]
        cheapest = min(fruitful, key=lambda each: _clocks(bus, each), default=None)
        if cheapest is None or _clocks(bus, cheapest) > LONGEST_BRIEF_FRAME:
            return Script(bus, [])
        chosen.append(cheapest)
    return Script(bus, _paced(bus, chosen, rng) + _cut_short(bus, chosen, rng, 2), seed)


def _clocks(bus: Bus, exchange: Exchange) -> int:
    return len(exchange.inputs["data"]) * bus.interval + exchange.idle + bus.latency


def _shuffled(exchanges: Sequence[Exchange], rng: np.random.Generator) -> list[Exchange]:
    return [exchanges[index] for index in rng.permutation(len(exchanges))]


def _paced(bus: Bus, exchanges: Sequence[Exchange], rng: np.random.Generator) -> list[Run]:
    runs = list(plain_script(bus, exchanges).runs)
    if not bus.framed:
        return runs + [Run([each], rng.choice([0.2, 0.8]), reset_clocks=2) for each in exchanges]
    return [
        *runs,
        Run(_shuffled(exchanges, rng), gaps=0.3, reset_clocks=3),
        Run(_shuffled(exchanges, rng), sink=Sink.PATTERN),
        Run(_shuffled(exchanges, rng), gaps=0.5, sink=Sink.PATTERN),
        Run(_shuffled(exchanges, rng)[:4], gaps=0.1, sink=Sink.AFTER_VALID),
    ]


def _cut_short(
    bus: Bus, exchanges: Sequence[Exchange], rng: np.random.Generator, count: int
) -> list[Run]:
    """Pairs of runs: a frame that a reset interrupts, and a whole one that must not notice."""
    # A frame that is dear to send is seldom drawn, so that the resets stay cheap.
    lengths = np.array([len(each.inputs["data"]) for each in exchanges])
    odds = 1 / (lengths + np.median(lengths) + 1)
    sinks = (Sink.ALWAYS, Sink.PATTERN) if bus.framed else (Sink.ALWAYS,)
    runs = []
    for attempt in range(count):
        victim, witness = rng.choice(len(exchanges), 2, p=odds / odds.sum())
        # Half of the cuts come after the frame's end, while the core flushes it.
        cut = rng.integers(lengths[victim]) + 1 if attempt % 4 < 2 else lengths[victim]
        busy = exchanges[victim].idle + bus.latency + bus.interval
        linger = rng.integers(min(busy, 3) + 1 if attempt % 8 < 4 else busy + 1)
        sink = sinks[attempt % len(sinks)]
        runs.append(Run([exchanges[victim]], sink=sink, cut=int(cut), linger=int(linger)))
        runs.append(Run([exchanges[witness]], gaps=rng.choice([0, 0.3])))
    return runs
