"""The cells above each cell of a map. The one that is n lines up is the field `line(n)`."""

from collections.abc import Iterable
from itertools import pairwise

from amaranth import Const, Module, Mux, Signal, Value

from ..base.stage import Stage, Transfer
from ..median2d.lines import LineBuffers
from ..median2d.raster import PixelWord, index_bits, position_fields
from ..parts.memory import Ram
from ..parts.registers import delayed, register, valid_chain, wire
from ..parts.select import split

#: From a cell's marks to what `lines_before` takes and gives for it.
LINE_CLOCKS = 2


def line(age: int) -> str:
    return f"line{age}"


class Column(Stage):
    """The image filter's line buffers, on one field.

    Gives the window's newest column as `references`, top first, with the position fields. If the
    field is `data`, it also gives each of those cells as `line(age)`.
    Latency is 1, or 0 for a window of one line.
    """

    def __init__(self, field: str, width: int, rows: int, line_words: int, border: str) -> None:
        self._field, self._width, self.in_step = field, width, rows == 1
        self._buffers = (
            LineBuffers(PixelWord(width), rows, line_words, border) if rows > 1 else None
        )
        takes = {field: width, **position_fields(1), "index": index_bits(line_words)}
        lines = {line(age): width for age in range(rows) if field == "data"}
        gives = {"references": width * rows, **lines, **position_fields(1)}
        super().__init__(takes, gives, self._buffers.latency if self._buffers else 0)

    def build(self, m: Module, i: Transfer) -> Transfer:
        o = i.having(data=i.fields[self._field])
        o = self.nest(m, "buffers", self._buffers, o) if self._buffers else o
        lines = {line(age): cell for age, cell in enumerate(split(o.data, self._width)[::-1])}
        return o.having(references=o.data, **lines)


class SomeLines(Stage):
    """Gives the cells that are `ages` lines above each cell, or 0 above the map.

    The lines between two ages share one deep memory, so the logic grows only with the ages.
    """

    def __init__(self, width: int, ages: Iterable[int], line_words: int) -> None:
        self._ages, self._line_words = sorted({0, *ages}), line_words
        takes, gives = {"data": width, "last": 1, "start": 1}, map(line, self._ages)
        super().__init__(takes, dict.fromkeys(gives, width), LINE_CLOCKS * (len(self._ages) > 1))

    def build(self, m: Module, i: Transfer) -> Transfer:
        cells = {line(0): delayed(m, i.data, self.latency, line(0))}
        for newer, age in pairwise(self._ages):
            cell = cells[line(newer)]
            cells[line(age)] = lines_before(m, i, cell, age - newer, self._line_words, line(age))
        return Transfer(i.valid).later(m, "lines", self.latency).having(None, **cells)


def lines_before(
    m: Module, i: Transfer, value: Value, lines: int, line_words: int, name: str
) -> Value:
    """Delay a value by whole lines, in a RAM.

    The result is what `value` was `lines` lines up, or 0. Both are `LINE_CLOCKS` behind the marks
    in `i`. The addresses start again after that many lines, whatever their length.
    """
    ram = Ram(m, f"{name}_ram", len(value), lines * line_words)
    read, write = (
        Signal(index_bits(lines * line_words), name=f"{name}_{port}_address", reset_less=True)
        for port in ("read", "write")
    )
    count = Signal(range(lines), name=f"{name}_lines", reset_less=True)
    filled = Signal(name=f"{name}_filled", reset_less=True)
    wraps = wire(m, i.last & Mux(i.start, lines == 1, count == lines - 1), f"{name}_wraps")
    with m.If(i.valid):
        m.d.sync += [
            read.eq(Mux(wraps | i.start, ~wraps, read + 1)),
            count.eq(Mux(wraps | i.start, i.last & ~wraps, count + i.last)),
            filled.eq(wraps | filled & ~i.start),
        ]
    wrapped = register(m, wraps, f"{name}_wrapped", i.valid)
    rewinds = register(m, i.start | wrapped, f"{name}_rewinds")
    valid = valid_chain(m, i.valid, LINE_CLOCKS, f"{name}_valid")
    with m.If(valid[1]):
        m.d.sync += write.eq(Mux(rewinds, 0, write + 1))
    ram.write(write, value, valid[2])
    return register(
        m, Mux(register(m, filled & ~i.start, f"{name}_known"), ram.read(read), 0), name
    )


def steps_passed(
    m: Module, step: Value, first: Value, counts: Iterable[int], name: str
) -> dict[int, Value]:
    """For each count, whether the latest `step` came at least that many after a `first` one."""
    flags = {n: Signal(name=f"{name}_past{n}", reset_less=True) for n in counts if n}
    # The counter may wrap, because a flag stays high until the next `first`.
    number = Signal(range(max(flags, default=1)), name=f"{name}_number", reset_less=True)
    with m.If(step):
        m.d.sync += number.eq(Mux(first, 0, number + 1))
        m.d.sync += [flag.eq(~first & (flag | (number == n - 1))) for n, flag in flags.items()]
    return {0: Const(1), **flags}
