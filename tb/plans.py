"""Which frames a simulation sends, and under what conditions."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .bus import Bus
from .script import Run, Script, Sink
from .stimulus import Stimulus, Transaction

#: Resets in mid-stream, in each round of the regression.
RESETS = 32
#: Rounds repeat until they add up to so many clocks, so that a small core is tested as long.
MOST_ROUNDS, THOROUGH_CLOCKS = 16, 40_000
#: The cocotb bench is slow, so it sends frames worth this many clocks, under each condition.
BRIEF_CLOCKS = 1000
#: If no frame that short has an output, it takes a single frame of up to this many clocks.
LONGEST_BRIEF_FRAME = 5000


def plain_script(bus: Bus, transactions: Sequence[Transaction]) -> Script:
    """Frames back to back; without `tlast`, a reset separates them."""
    if bus.framed and transactions:
        return Script(bus, [Run(transactions)])
    return Script(bus, [Run([each]) for each in transactions])


def regression_script(bus: Bus, stimulus: Stimulus[Any], seed: int) -> Script:
    """All of the core's frames at full rate, with gaps, with stalls and with both; then resets."""
    rng = np.random.default_rng(seed)
    transactions = [stimulus.transaction(frame) for frame in stimulus.frames(rng)]
    return Script(
        bus, _paced(bus, transactions, rng) + _interrupted(bus, transactions, rng, RESETS), seed
    )


def regression_rounds(bus: Bus, stimulus: Stimulus[Any], seed: int) -> Iterator[Script]:
    """The regression again and again, with new frames and a new power-up, until it is thorough."""
    clocks = 0
    for number in range(MOST_ROUNDS):
        script = regression_script(bus, stimulus, seed + (number << 64))
        yield script
        clocks += script.clocks
        if clocks >= THOROUGH_CLOCKS:
            return


def brief_script(bus: Bus, stimulus: Stimulus[Any], seed: int) -> Script:
    """A regression on a few frames, for cocotb. It has no runs if every frame is too slow."""
    rng = np.random.default_rng([seed, 3])
    transactions = [stimulus.transaction(frame) for frame in stimulus.frames(rng)]
    whole = [each for each in transactions if not bus.framed or each.inputs["last"][-1]]
    chosen, left = [], BRIEF_CLOCKS
    for each in _shuffled(whole, rng):
        if _clocks(bus, each) <= left:
            chosen.append(each)
            left -= _clocks(bus, each)
    if not any(len(each.expected["data"]) for each in chosen):
        with_output = [each for each in whole if len(each.expected["data"])]
        cheapest = min(with_output, key=lambda each: _clocks(bus, each), default=None)
        if cheapest is None or _clocks(bus, cheapest) > LONGEST_BRIEF_FRAME:
            return Script(bus, [])
        chosen.append(cheapest)
    return Script(bus, _paced(bus, chosen, rng) + _interrupted(bus, chosen, rng, 2), seed)


def _clocks(bus: Bus, transaction: Transaction) -> int:
    waiting = transaction.idle + bus.latency + 2 * bus.setup_clocks
    return len(transaction.inputs["data"]) * bus.interval + waiting


def _shuffled(transactions: Sequence[Transaction], rng: np.random.Generator) -> list[Transaction]:
    return [transactions[index] for index in rng.permutation(len(transactions))]


def _paced(bus: Bus, transactions: Sequence[Transaction], rng: np.random.Generator) -> list[Run]:
    runs = list(plain_script(bus, transactions).runs)
    if not bus.framed:
        return runs + [Run([each], rng.choice([0.2, 0.8]), reset_clocks=2) for each in transactions]
    return [
        *runs,
        Run(_shuffled(transactions, rng), gaps=0.3, reset_clocks=3),
        Run(_shuffled(transactions, rng), sink=Sink.PATTERN),
        Run(_shuffled(transactions, rng), gaps=0.5, sink=Sink.PATTERN),
        Run(_shuffled(transactions, rng)[:4], gaps=0.1, sink=Sink.AFTER_VALID),
    ]


def _interrupted(
    bus: Bus, transactions: Sequence[Transaction], rng: np.random.Generator, count: int
) -> list[Run]:
    """Pairs of runs: a frame that a reset interrupts, and a whole one that must be right."""
    # Long frames are drawn less often, to keep the simulation short.
    lengths = np.array([len(each.inputs["data"]) for each in transactions])
    odds = 1 / (lengths + np.median(lengths) + 1)
    sinks = (Sink.ALWAYS, Sink.PATTERN) if bus.framed else (Sink.ALWAYS,)
    runs = []
    for attempt in range(count):
        broken, following = rng.choice(len(transactions), 2, p=odds / odds.sum())
        # Half of the resets come after the frame's end, while the core flushes it.
        sent = rng.integers(lengths[broken]) + 1 if attempt % 4 < 2 else lengths[broken]
        busy = transactions[broken].idle + bus.latency + bus.interval
        # Half of each kind follow their last input within 3 clocks, while it is still under way.
        delay = rng.integers(min(busy, 3) + 1 if attempt % 8 < 4 else busy + 1)
        sink = sinks[attempt % len(sinks)]
        runs.append(
            Run([transactions[broken]], sink=sink, reset_after=int(sent), reset_delay=int(delay))
        )
        runs.append(Run([transactions[following]], gaps=rng.choice([0, 0.3])))
    return runs
