"""The scoreboard of every simulation: checks values, bus rules and timing in a trace."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..golden.ports import BitField
from ..host.process import ToolFailure
from .bus import Bus, Field, Words
from .script import Run, Script, Sink
from .stimulus import Beats
from .trace import Seen, Trace


class Mismatch(ToolFailure):
    """The hardware differs from the model, the manifest or the rules of the bus."""


def check_trace(script: Script, trace: Trace, *, timing: bool = True) -> list[Words]:
    """The outputs of each run. Raises `Mismatch` at the first fault."""
    bus, outputs, slowest = script.bus, [], 0
    for number, (run, part) in enumerate(zip(script.runs, _split(trace), strict=False)):
        taken = part.clocks[part.where(Seen.I_VALID | Seen.I_READY, Seen.RESET)]
        given = part.where(Seen.O_VALID | Seen.O_READY, Seen.RESET)
        outputs.append(part.words[given])
        try:
            _check_rules(bus, part)
            _check_values(bus, run, outputs[-1], part.clocks[given])
            _check_counts(run, len(taken), len(given))
            if timing and run.sink == Sink.ALWAYS:
                _check_latency(bus, run, taken, part.clocks[given])
                if not run.gaps and run.reset_after is None:
                    _check_rate(bus, run, taken)
                    slowest = max(slowest, np.diff(taken).max(initial=0))
                if not run.gaps:
                    _check_wait(bus, part)
        except Mismatch as error:
            raise Mismatch(f"{error}{_circumstances(script, number)}") from None
    if len(outputs) < len(script.runs):
        raise Mismatch(f"the simulation ended after {len(outputs)} of {len(script.runs)} resets")
    if 0 < slowest < bus.interval:
        raise Mismatch(f"the interval is at most {slowest}, but the manifest says {bus.interval}")
    return outputs


def checked_outputs(script: Script, trace: Trace) -> list[Beats]:
    """The outputs of each frame, once their values and the bus rules have been checked."""
    beats = script.bus.output_beats(np.concatenate(check_trace(script, trace, timing=False)))
    counts = [len(each.expected["data"]) for run in script.runs for each in run.transactions]
    return [
        {name: values[start:stop] for name, values in beats.items()}
        for start, stop in itertools.pairwise(np.cumsum([0, *counts]))
    ]


def longest_wait(script: Script, trace: Trace) -> int:
    """The most clocks in a row for which input was refused, in runs without gaps or stalls."""
    runs = zip(script.runs, _split(trace), strict=False)
    steady = [part for run, part in runs if run.sink == Sink.ALWAYS and not run.gaps]
    return max(int(_waits(part).max(initial=0)) for part in steady)


def _split(trace: Trace) -> Iterator[Trace]:
    """The records of each run, up to and including the first edge of the next run's reset."""
    starts = trace.where(Seen.RESET, Seen.AFTER_RESET) + 1
    for start, stop in zip(starts, [*starts[1:], len(trace.flags)], strict=False):
        yield trace[start:stop]


def _circumstances(script: Script, number: int) -> str:
    run = script.runs[number]
    causes = {
        "gaps in the input": run.gaps,
        "a stalling output": run.sink != Sink.ALWAYS,
        "a reset in mid-stream before it": number
        and script.runs[number - 1].reset_after is not None,
    }
    named = " and ".join(cause for cause, applies in causes.items() if applies)
    if len(script.runs) == 1 and not named:
        return ""
    return (
        f" (run {number + 1} of {len(script.runs)}, {f'with {named}' if named else 'at full rate'})"
    )


def _check_rules(bus: Bus, trace: Trace) -> None:
    faults = {
        "valid or ready is X": trace.where(Seen.UNKNOWN_CONTROL),
        "a valid output holds an X": trace.where(Seen.O_VALID | Seen.UNKNOWN_WORD),
        "valid is high after an edge in reset": trace.where(Seen.AFTER_RESET | Seen.O_VALID),
    }
    if bus.has_ready:
        faults["ready is high in reset"] = trace.where(Seen.AFTER_RESET | Seen.RESET | Seen.I_READY)
    if bus.framed:
        stalled = trace.where(Seen.O_VALID, Seen.O_READY | Seen.RESET)
        stalled = stalled[stalled + 1 < len(trace.flags)]
        held = trace.clocks[stalled + 1] == trace.clocks[stalled] + 1
        held &= trace.flags[stalled + 1] & int(Seen.O_VALID) != 0
        changed = (trace.words[stalled + 1] != trace.words[stalled]).any(axis=1)
        faults["valid fell without a transfer after a stall"] = stalled[~held]
        faults["the output changed after a stall"] = stalled[held & changed]
    found = [(records[0], fault) for fault, records in faults.items() if len(records)]
    if found:
        record, fault = min(found, key=lambda pair: pair[0])
        raise Mismatch(f"{fault} at clock {trace.clocks[record]}")


def _check_values(bus: Bus, run: Run, words: Words, clocks: NDArray[np.int64]) -> None:
    expected = bus.output_words([transaction.expected for transaction in run.transactions])
    common = min(len(words), len(expected))
    wrong = np.flatnonzero((words[:common] != expected[:common]).any(axis=1))
    if not len(wrong):
        return
    index = int(wrong[0])
    differences: list[str] = []
    for field in bus.outputs:
        got, wanted = (
            int.from_bytes(w[index, field.span].tobytes(), "little") for w in (words, expected)
        )
        differences += _differences(bus, field, got, wanted)
    raise Mismatch(f"{_place(run, index)}, at clock {clocks[index]}: {'; '.join(differences)}")


def _differences(bus: Bus, field: Field, got: int, wanted: int) -> Iterator[str]:
    """A phrase for a wrong port, or for each wrong one of its named parts."""
    parts = {field.port: BitField(0, field.width)}
    if field.name == "user":
        parts = {f"{name} in {field.port}": part for name, part in bus.user_fields.items()}
    for label, (offset, width) in parts.items():
        values = [(value >> offset) % (1 << width) for value in (got, wanted)]
        if values[0] != values[1]:
            got_text, wanted_text = (_show(value, width, field.signed) for value in values)
            yield f"{label} is {got_text}, but the model gives {wanted_text}"


def _show(value: int, width: int, signed: bool) -> str:
    if width > 64:
        return hex(value)
    number = value - (value >> (width - 1) << width) if signed else value
    return str(number) if 0 <= number < 10 else f"{number} ({value:#x})"


def _place(run: Run, index: int) -> str:
    """Where in its frame an output of the run stands."""
    counts = [len(transaction.expected["data"]) for transaction in run.transactions]
    frame = int(np.searchsorted(np.cumsum(counts), index, side="right"))
    inputs = len(run.transactions[frame].inputs["data"])
    return f"output {index - sum(counts[:frame])} of frame {frame} ({inputs} inputs long)"


def _check_counts(run: Run, taken: int, given: int) -> None:
    if given > run.outputs:
        raise Mismatch(f"{given} outputs came, but the model gives {run.outputs}")
    if taken < run.inputs:
        raise Mismatch(f"the core hung after taking {taken} of {run.inputs} inputs")
    if run.reset_after is None and given < run.outputs:
        raise Mismatch(f"{_place(run, given)} never came")


def _frame_starts(run: Run) -> NDArray[np.int64]:
    return np.cumsum([0, *(len(transaction.inputs["data"]) for transaction in run.transactions)])


def _check_latency(bus: Bus, run: Run, taken: NDArray[np.int64], given: NDArray[np.int64]) -> None:
    causes = [
        np.where(transaction.cause < 0, -1, transaction.cause + start)
        for transaction, start in zip(run.transactions, _frame_starts(run), strict=False)
    ]
    cause = np.concatenate(causes)[: len(given)]
    promised = np.flatnonzero((cause >= 0) & (cause < len(taken)))
    delays = given[promised] - taken[cause[promised]]
    wrong = np.flatnonzero(delays != bus.latency)
    if len(wrong):
        index = int(promised[wrong[0]])
        raise Mismatch(
            f"{_place(run, index)}, at clock {given[index]}, has latency {delays[wrong[0]]}, "
            f"but the manifest says {bus.latency}"
        )


def _waits(run: Trace) -> NDArray[np.int64]:
    """The clocks before each input's transfer, since the one before it or since the reset."""
    reset_ends = run.clocks[run.where(Seen.AFTER_RESET, Seen.RESET)[:1]] - 1
    taken = run.clocks[run.where(Seen.I_VALID | Seen.I_READY, Seen.RESET)]
    return np.diff(np.concatenate([reset_ends, taken])) - 1


def _check_wait(bus: Bus, run: Trace) -> None:
    # The bench offers nothing while it writes a frame's settings to the registers.
    waits = _waits(run) - bus.setup_clocks
    if waits.max(initial=0) > bus.longest_wait:
        raise Mismatch(
            f"input {waits.argmax()} was refused for {waits.max()} clocks, "
            f"but the manifest's longest_wait is {bus.longest_wait}"
        )


def _check_rate(bus: Bus, run: Run, taken: NDArray[np.int64]) -> None:
    if not len(taken):
        return
    starts = _frame_starts(run)
    lost = taken - taken[0] - bus.interval * np.arange(len(taken))
    by_frame = np.diff(lost[np.minimum(starts, len(taken) - 1)])
    idle = np.array([transaction.idle + bus.setup_clocks for transaction in run.transactions])
    # A frame's idle clocks may fall while the next frame enters, so each frame may also use those
    # of the frame before it, as long as the running total holds.
    late = (by_frame > idle + np.append(0, idle[:-1])) | (by_frame.cumsum() > idle.cumsum())
    if late.any():
        frame = int(late.argmax())
        raise Mismatch(
            f"frame {frame} ({starts[frame + 1] - starts[frame]} inputs long) refused input for "
            f"{by_frame[frame]} clocks beyond the interval of {bus.interval}, "
            f"but may do so for {idle[frame]}"
        )
