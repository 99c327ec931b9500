"""Each RAM as a small module of its own, which a user may replace by a macro."""

from collections.abc import Iterator
from typing import NamedTuple

from .attributes import memory_attributes
from .design import Port, Ram
from .layout import comment, indented, laid_out, module_head
from .names import Variable
from .netlist import Bits, Cell, Netlist

#: A simulation may define this as a bit to XOR into a word that is read while it is written.
COLLISION = "RANKCORE_RAM_COLLISION"


class WritePort(NamedTuple):
    enable: Bits
    address: Bits
    data: Bits


class ReadPort(NamedTuple):
    """`word` is the register of a clocked read. A read with no clock has no `enable` either."""

    enable: Bits | None
    address: Bits
    columns: Bits  # Those of the memory that `word` holds.
    word: Cell


def write_ports(memory: Cell) -> list[WritePort]:
    return list(map(WritePort, memory.shared[::2], memory.shared[1::2], memory.lanes))


def read_ports(netlist: Netlist, cells: list[Cell]) -> dict[Cell, list[ReadPort]]:
    """The read ports of each memory among `cells`."""
    registers = {
        read: cell
        for cell in cells
        if cell.kind == "register" and (read := netlist.source(cell.lanes[0], "read"))
        if cell.lanes[0] == read.out and cell.shared[1] == (0,)
    }
    ports: dict[Cell, list[ReadPort]] = {cell: [] for cell in cells if cell.kind == "memory"}
    for read in cells:
        if read.kind == "read":
            word = registers.get(read, read)
            enable = word.shared[0] if read in registers else None
            port = ReadPort(enable, read.shared[0], read.lanes[0], word)
            ports[netlist.driver[read.lanes[0][0]]].append(port)
    return ports


def port_names(way: str, count: int) -> list[str]:
    """What the names of the `read` or the `write` ports start with."""
    return [f"{way}{n}" if count > 1 else way for n in range(count)]


def ram_module(ram: Ram, memory: Cell, reads: list[ReadPort]) -> list[str]:
    """The module's comment and all its lines."""
    writers = port_names("write", len(memory.lanes))
    clocked = {
        name: port.enable is not None
        for name, port in zip(port_names("read", len(reads)), reads, strict=True)
    }
    address_bits = len(write_ports(memory)[0].address)
    ports = {"clk": Port("input", 1)}
    for name in [*writers, *clocked]:
        if clocked.get(name, True):
            ports[f"{name}_enable"] = Port("input", 1)
        ports[f"{name}_address"] = Port("input", address_bits)
        ports[f"{name}_data"] = Port("input" if name in writers else "output", ram.width)
    span = Variable("", ram.width).span
    unchecked = bool(memory.attributes.get("no_rw_check"))

    body = [*memory_attributes(memory.attributes), f"reg {span}words [0:{ram.depth - 1}];"]
    body += [f"reg {span}{name}_word;" for name in clocked if clocked[name]]
    body += _always([f"if ({n}_enable) words[{n}_address] <= {n}_data;" for n in writers])
    for name in clocked:
        word = f"words[{name}_address]"
        if clocked[name]:
            spoiling = _spoiling(name, writers, ram.width) if unchecked else []
            body += _always([f"if ({name}_enable) {name}_word <= {word};", *spoiling])
        body += ["", f"assign {name}_data = {f'{name}_word' if clocked[name] else word};"]
    heads = [
        f"{port.direction:<6} wire {Variable(name, port.width).span}{name}"
        for name, port in ports.items()
    ]
    text = [
        line for words in _contract(ram, writers, clocked, unchecked) for line in comment(words)
    ]
    return [*text, *module_head(ram.module, heads), *laid_out(body), "endmodule"]


def _always(statements: list[str]) -> list[str]:
    return ["", "always @(posedge clk) begin", *indented(statements), "end"]


def _spoiling(read: str, writers: list[str], width: int) -> list[str]:
    lines = []
    for write in writers:
        lines.append(f"if ({read}_enable & {write}_enable & ({read}_address == {write}_address))")
        lines.append(f"    {read}_word <= words[{read}_address] ^ {{{width}{{`{COLLISION}}}}};")
    return [f"`ifdef {COLLISION}", *lines, "`endif"]


def _contract(
    ram: Ram, writers: list[str], clocked: dict[str, bool], unchecked: bool
) -> Iterator[str]:
    """What a replacement must do, a paragraph at a time."""
    yield f"{ram.name}: {ram.depth:,} words of {ram.width} bit{'s' * (ram.width > 1)}."
    for name in writers:
        yield (
            f"Timing of {name}: at a rising edge of clk with {name}_enable high, {name}_data is "
            f"stored at {name}_address. A read at the next edge gets that word."
        )
    if len(writers) > 1:
        yield "Of two writes to one address at one edge, the one with the higher number wins."
    for name in clocked:
        yield (
            f"Timing of {name}: one clock of latency. After a rising edge with {name}_enable high, "
            f"{name}_data is the word at {name}_address. It must hold that value until the next "
            "such edge, even if the word is overwritten."
            if clocked[name]
            else f"Timing of {name}: no clock. {name}_data follows {name}_address at once."
        )
    if len(clocked) > 1:
        yield "A macro with one read port needs a copy for each read, and all copies written alike."
    yield (
        "No read meets a write, among the reads whose words the core uses. If one edge reads and "
        "writes one address, the write must succeed, and the word that is read may be anything."
        if unchecked
        else "A read at the edge that writes its address must give the old word."
    )
    if ram.depth & (ram.depth - 1):
        yield "Past the last address, a read may give anything, and a write must change no word."
    yield "The RAM needs no reset and no initial contents."
