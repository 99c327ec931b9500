"""The one judge of every simulation: values, bus rules and timing, from a trace."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..host.process import ToolFailure
from .bus import Bus, Words
from .script import Run, Script, Sink
from .trace import Seen, Trace


class Mismatch(ToolFailure):
    """The hardware differs from the model, the manifest or the rules of the bus."""


def judge(script: Script, trace: Trace, *, timing: bool = True) -> list[Words]:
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
                if not run.gaps and run.cut is None:
                    _check_rate(bus, run, taken)
                    slowest = max(slowest, np.diff(taken).max(initial=0))
        except Mismatch as error:
            raise Mismatch(f"{error}{_circumstances(script, number)}") from None
    if len(outputs) < len(script.runs):
        raise Mismatch(f"the simulation ended after {len(outputs)} of {len(script.runs)} resets")
    if 0 < slowest < bus.interval:
        raise Mismatch(f"the interval is at most {slowest}, but the manifest says {bus.interval}")
    return outputs


def _split(trace: Trace) -> Iterator[Trace]:
    """The records of each run. They end with the first edge of the next run's reset."""
    starts = trace.where(Seen.RESET, Seen.AFTER_RESET) + 1
    for start, stop in zip(starts, [*starts[1:], len(trace.flags)], strict=False):
        yield trace[start:stop]


def _circumstances(script: Script, number: int) -> str:
    run = script.runs[number]
    causes = {
        "gaps in the input": run.gaps,
        "a stalling output": run.sink != Sink.ALWAYS,
        "a reset in mid-stream before it": number and script.runs[number - 1].cut is not None,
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
    if bus.framed:
        faults["ready is high in reset"] = trace.where(Seen.AFTER_RESET | Seen.RESET | Seen.I_READY)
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
    expected = bus.output_words([exchange.expected for exchange in run.exchanges])
    common = min(len(words), len(expected))
    wrong = np.flatnonzero((words[:common] != expected[:common]).any(axis=1))
    if not len(wrong):
        return
    index = int(wrong[0])
    differences = []
    for field in bus.outputs:
        got, wanted = (
            int.from_bytes(w[index, field.span].tobytes(), "little") for w in (words, expected)
        )
        if got != wanted:
            signed = bus.signed and field.name == "data"
            got_text, wanted_text = (_show(value, field.width, signed) for value in (got, wanted))
            differences.append(f"{field.port} is {got_text}, but the model gives {wanted_text}")
    raise Mismatch(f"{_place(run, index)}, at clock {clocks[index]}: {'; '.join(differences)}")


def _show(value: int, width: int, signed: bool) -> str:
    if width > 64:
        return hex(value)
    number = value - (value >> (width - 1) << width) if signed else value
    return str(number) if 0 <= number < 10 else f"{number} ({value:#x})"


def _place(run: Run, index: int) -> str:
    """Where in its frame an output of the run stands."""
    counts = [len(exchange.expected["data"]) for exchange in run.exchanges]
    frame = int(np.searchsorted(np.cumsum(counts), index, side="right"))
    inputs = len(run.exchanges[frame].inputs["data"])
    return f"output {index - sum(counts[:frame])} of frame {frame} ({inputs} inputs long)"


def _check_counts(run: Run, taken: int, given: int) -> None:
    if given > run.outputs:
        raise Mismatch(f"{given} outputs came, but the model gives {run.outputs}")
    if taken < run.inputs:
        raise Mismatch(f"the core hung after taking {taken} of {run.inputs} inputs")
    if run.cut is None and given < run.outputs:
        raise Mismatch(f"{_place(run, given)} never came")


def _frame_starts(run: Run) -> NDArray[np.int64]:
    return np.cumsum([0, *(len(exchange.inputs["data"]) for exchange in run.exchanges)])


def _check_latency(bus: Bus, run: Run, taken: NDArray[np.int64], given: NDArray[np.int64]) -> None:
    causes = [
        np.where(exchange.cause < 0, -1, exchange.cause + start)
        for exchange, start in zip(run.exchanges, _frame_starts(run), strict=False)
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


def _check_rate(bus: Bus, run: Run, taken: NDArray[np.int64]) -> None:
    if not len(taken):
        return
    starts = _frame_starts(run)
    lost = taken - taken[0] - bus.interval * np.arange(len(taken))
    by_frame = np.diff(lost[np.minimum(starts, len(taken) - 1)])
    idle = np.array([exchange.idle for exchange in run.exchanges])
    # In a pipeline, the clocks that one frame costs may be lost while the next one enters.
    late = (by_frame > idle + np.append(0, idle[:-1])) | (by_frame.cumsum() > idle.cumsum())
    if late.any():
        frame = int(late.argmax())
        raise Mismatch(
            f"frame {frame} ({starts[frame + 1] - starts[frame]} inputs long) refused input for "
            f"{by_frame[frame]} clocks beyond the interval of {bus.interval}, "
            f"but may do so for {idle[frame]}"
        )
