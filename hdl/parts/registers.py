"""Registers. Data has no reset; only the flags that say whether it is valid do."""

from amaranth import Const, Module, Mux, Signal, Value

from ...golden.logic import Word
from ..lemmas.language import Clock


def wire(m: Module, value: Value, name: str) -> Value:
    """Name a value, so that it can be found in the Verilog and in waveforms."""
    named = Signal(value.shape(), name=name)
    m.d.comb += named.eq(value)
    return named


def register(m: Module, value: Value, name: str, enable: Value | int = 1) -> Value:
    """`value` as it was at the last clock with `enable`. It has no reset."""
    stored = Signal(value.shape(), name=name, reset_less=True)
    with m.If(enable):
        m.d.sync += stored.eq(value)
    return stored


def reset_register(
    m: Module, value: Value, name: str, enable: Value | int = 1, init: int = 0
) -> Value:
    """Like `register`, but reset to `init`."""
    stored = Signal(value.shape(), name=name, init=init)
    with m.If(enable):
        m.d.sync += stored.eq(value)
    return stored


def delayed(m: Module, value: Value, clocks: int, name: str, enable: Value | int = 1) -> Value:
    """`value` after a chain of `clocks` registers."""
    for stage in range(1, clocks + 1):
        value = register(m, value, f"{name}_{stage}", enable)
    return value


def taps(m: Module, value: Value, count: int, enable: Value, name: str) -> list[Value]:
    """A shift register's contents, newest first."""
    line = [value]
    for age in range(count):
        line.append(register(m, line[-1], f"{name}_age{age}", enable))
    return line[1:]


def valid_chain(m: Module, valid: Value, clocks: int, name: str) -> list[Value]:
    """`valid` after 0, 1, ... `clocks` clocks, with reset."""
    chain = [valid]
    for stage in range(1, clocks + 1):
        chain.append(reset_register(m, chain[-1], f"{name}_{stage}"))
    return chain


class LateReset:
    """Loads wide registers behind an enable, and resets them one clock after all others.

    An iCE40 register obeys its reset only while enabled, so its enable must be `valid | reset`,
    and that gate slows a signal with a large fanout. A reset that comes a clock late is known a
    clock ahead, so that whole enable can be a register. Use this only for registers that no
    sample can reach in the first clock after a reset.
    """

    def __init__(self, m: Module, valid: Value, name: str, resets: bool = True) -> None:
        self._m = m
        clearing = reset_register(m, Const(0), f"{name}_clearing", init=1)
        self._clearing = clearing if resets else Const(0)
        self._enable = wire(m, valid | self._clearing, f"{name}_enable")

    def cleared(self, t: Clock) -> Word:
        """For invariants: whether the late reset is over."""
        return ~t[self._clearing]

    def load(self, stored: Signal, value: Value, init: int = 0) -> None:
        with self._m.If(self._enable):
            self._m.d.sync += stored.eq(Mux(self._clearing, init, value))

    def register(self, value: Value, name: str, init: int = 0) -> Value:
        stored = Signal(len(value), name=name, reset_less=True)
        self.load(stored, value, init)
        return stored
