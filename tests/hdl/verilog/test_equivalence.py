"""The printed Verilog is proved equal to yosys's reading of the same design."""

import random
import re

import pytest
from amaranth import Array, Cat, Const, EnableInserter, Module, Mux, Signal, signed
from amaranth.lib.memory import Memory

from rankcore.cli.cores import CORES
from rankcore.golden.families import FAMILIES
from rankcore.hdl.verilog.emit import translate
from rankcore.hdl.verilog.equivalence import differences
from rankcore.sim.verilator import run_verilator

OPERATORS = [
    *(f"a {symbol} b" for symbol in ("+", "-", "&", "|", "^", "==", "!=", "<", "<=", ">", ">=")),
    *(
        "a * c",
        "a[:4] // c",
        "a[:4] % c",
        "a << c",
        "a >> c",
        "-a",
        "~a",
        "Cat(a, b)",
        "a[1:]",
        "Cat(a, b, a)[:4].bit_select(c, 1)",
    ),
    *("a.any()", "a.all()", "a.xor()", "a.as_signed()", "Mux(c, a, b)", "a.matches(0)"),
    *("a[:].bit_select(c, 2)", "a[:].word_select(c, 2)", "Array([a, b])[c]", "Array([5, 2])[c]"),
]


def random_design(seed, steps):
    """Every operator on inputs, constants and registers, under nested conditions."""
    draw = random.Random(seed)
    m = Module()
    inputs = [Signal(shape, name=f"in{n}") for n, shape in enumerate((5, signed(4), 2, 1))]
    stored = [
        Signal(1 + n % 4, name=f"stored{n}", init=n % 2, reset_less=n % 3 == 0) for n in range(24)
    ]
    values = [*inputs, *stored]
    for step in range(steps):
        constants = [Const(draw.randrange(-4, 9), 4 if step % 3 else signed(3)) for _ in range(3)]
        a, b, c = (draw.choice(draw.choice([values, values, inputs, constants])) for _ in range(3))
        names = {"a": a, "b": b, "c": c[:2], "Cat": Cat, "Mux": Mux, "Array": Array}
        value = eval(OPERATORS[step % len(OPERATORS)], names)
        if 0 < len(value) <= 8:
            values.append(Signal(value.shape(), name=f"value{step}" if step % 2 else ""))
            m.d.comb += values[-1].eq(value)
    for register in stored:
        first, second, third = (draw.choice([*values, Const(0), Const(5)]) for _ in range(3))
        with m.If(draw.choice(values)[:2]):
            m.d.sync += register.eq(first)
        with m.Elif(draw.choice(values)[0]), m.Switch(inputs[2]):
            with m.Case(1, 2):
                m.d.sync += register[-1].eq(second)
            with m.Case("1-"):
                m.d.sync += register.eq(Mux(inputs[3], register, third))
    return m, inputs, {f"out{n}": v[draw.randrange(len(v)) :] for n, v in enumerate(values)}


def test_every_operator_and_statement_keeps_its_meaning(translated, tmp_path):
    module = translated(*random_design(seed=0, steps=130))
    assert not differences(module)
    (tmp_path / "printed.v").write_text(module.verilog)
    assert "%Warning" not in run_verilator(["--lint-only", "-Wall", "printed.v"], tmp_path)


@pytest.fixture
def with_memory(translated):
    """A memory of which one column is never read, and an enable that is known a clock ahead."""
    m, inner = Module(), Module()
    data, address = Signal(12), Signal(2)
    going, valid, start = Signal(), Signal(), Signal()
    held = Signal(12, reset_less=True)
    inner.submodules.ram = ram = Memory(shape=3, depth=4, init=[], attrs={"no_rw_check": 1})
    write, read, peek = ram.write_port(), ram.read_port(), ram.read_port(domain="comb")
    inner.d.comb += [write.addr.eq(address), write.data.eq(data), write.en.eq(valid)]
    inner.d.comb += [read.addr.eq(held), peek.addr.eq(~address)]
    inner.d.sync += valid.eq(start)
    with inner.If(valid):
        inner.d.sync += held.eq(data)
    m.submodules.inner = EnableInserter(going)(inner)
    m.d.sync += going.eq(data[0])
    outputs = {"y": Cat(held, read.data[::2], peek.data[0])}
    return translated(m, [data, address, start], outputs)


def test_memories_and_enables_keep_their_meaning(with_memory):
    assert "reg [1:0] inner_ram_bits [0:3];" in with_memory.verilog
    assert not differences(with_memory)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (r"bits\[address\] <=", "bits[~address] <="),
        (r"bits\[inner_held\[1:0\]\];", "bits[address];"),
        (r"_enable <= ", "_enable <= start & "),
        (r"posedge", "negedge"),
    ],
    ids=["write", "read", "enable", "clock"],
)
def test_a_planted_fault_is_found(with_memory, right, wrong):
    faulty, count = re.subn(right, wrong, with_memory.verilog, count=1)
    assert count and differences(with_memory, faulty)


#: Small, but with rows long enough for vectors, arrays and loops, and with RAMs.
OPTIONS = {
    "median": {"window": 5, "width": 3, "arch": "ranks", "border": "mirror"},
    "hampel": {"window": 3, "width": 2},
    "sorter": {"depth": 4, "width": 2},
    "cfar": {"train": 2, "guard": 0, "width": 3, "peaks": True},
    "median2d": {"width": 2, "line_width": 8},
    "cfar2d": {"train": "1", "guard": "0", "width": 2, "line_width": 8},
}


@pytest.mark.parametrize("core", CORES)
def test_every_core_is_printed_faithfully_for_every_family(core):
    kind, modules = CORES[core], {}
    for family in FAMILIES:
        module = translate(kind.hardware(kind.config(**OPTIONS[core], family=family, name="core")))
        # Families that get the same circuit need only one proof.
        modules.setdefault(module.verilog.partition("`resetall")[2], (family, module))
    assert len(modules) > 1
    for family, module in modules.values():
        assert not differences(module), family
