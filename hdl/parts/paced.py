"""Circuits for transfers that come at least `pace` clocks apart, and so can share their logic."""

from collections.abc import Callable

from amaranth import Module, Mux, Signal, Value

from .registers import register, reset_register, valid_chain

#: Up to this many clocks, a shift register is no larger than a counter.
LONGEST_SHIFT_TIMER = 8

State = dict[str, Value]


def pulse_after(m: Module, pulse: Value, clocks: int, name: str) -> Value:
    """`pulse`, some clocks later. The next pulse must not come before that."""
    if clocks <= LONGEST_SHIFT_TIMER:
        return valid_chain(m, pulse, clocks, name)[-1]
    # Loading, passing zero and the output's register take a clock each.
    start = clocks - 3
    left = Signal(start.bit_length() + 1, name=f"{name}_clocks_left", reset_less=True)
    counting = Signal(name=f"{name}_counting")
    m.d.sync += left.eq(Mux(counting, left - 1, start))
    m.d.sync += counting.eq(pulse | counting & ~left[-1])
    return reset_register(m, counting & left[-1], name)


def rested(m: Module, start: Value, pace: int, name: str) -> Value:
    """Low for the `pace` - 1 clocks after each `start`."""
    if pace == 1:
        return Value.cast(1)
    flag = Signal(name=name, init=1)
    m.d.sync += flag.eq(flag & ~start | pulse_after(m, start, pace - 1, f"{name}_soon"))
    return flag


def held(m: Module, valid: Value, values: State, clocks: int, pace: int, name: str) -> State:
    """The values that came with `valid`, `clocks` later. One register holds each for a pace."""
    for turn in range(-(-clocks // pace)):
        if turn:
            valid = pulse_after(m, valid, pace, f"{name}_turn{turn}")
        values = {n: register(m, v, f"{name}_{n}_{turn + 1}", valid) for n, v in values.items()}
    return values


def iterate_clocks(times: int, pace: int) -> int:
    """The latency of `iterate`: a clock for each step, and one to load each of its units."""
    return times + -(-times // (pace - 1))


def iterate(
    m: Module,
    valid: Value,
    state: State,
    step: Callable[[State], State],
    times: int,
    pace: int,
    name: str,
) -> tuple[Value, State]:
    """The valid flag and the state after `times` steps, at one step a clock.

    A unit is a copy of the state and of the step's logic. It makes as many steps as the pace
    allows, and hands over to the next unit. `step` gives only the parts of the state that change.
    """
    for unit, done in enumerate(range(0, times, pace - 1)):
        label = f"{name}{unit}"
        stored: State = {
            key: Signal(value.shape(), name=f"{label}_{key}", reset_less=True)
            for key, value in state.items()
        }
        following = stored | step(stored)
        m.d.sync += [stored[key].eq(Mux(valid, state[key], following[key])) for key in state]
        steps = min(pace - 1, times - done)
        valid, state = pulse_after(m, valid, steps + 1, f"{label}_done"), stored
    return valid, state
