"""What each chip family makes cheap. The small parts of the cores take their form from here."""

from dataclasses import dataclass
from math import inf
from typing import Literal, NamedTuple

RAM_AREA = 240  # Logic cells that one iCE40 block RAM is worth.
RAM_SHAPES = ((256, 16), (512, 8), (1024, 4), (2048, 2))


class RamBlock(NamedTuple):
    """One kind of memory: the words and bits that a block can hold, and its area."""

    shapes: tuple[tuple[int, int], ...]
    area: float

    def area_for(self, width: int, depth: int) -> float:
        return self.area * min(-(-depth // d) * -(-width // w) for d, w in self.shapes)


@dataclass(frozen=True)
class Family:
    """One kind of chip. Areas are in look-up tables, or in flip-flops with an enable on an ASIC."""

    name: str
    #: Inputs of a look-up table; 0 where logic is made of gates.
    lut_inputs: int
    #: How two words are best compared: by the carry out of their difference, which costs nothing
    #: beside a register; by look-up tables that each take several bits; or by a tree of gates.
    comparator: Literal["adder", "lut", "gates"]
    rams: tuple[RamBlock, ...]
    #: Bits of a shift register without reset that one look-up table holds.
    shift_bits: int = 1
    #: Whether a clock enable becomes a gate in the clock, so that an idle register takes no energy.
    #: A reset is then a gate in front of each bit, where an FPGA's register has one built in.
    gates_clocks: bool = False
    #: Whether synthesis maps a product to a hard multiplier.
    multipliers: bool = False
    #: Whether synthesis merges the gates before an adder into the look-up tables of its carry
    #: chain. If not, every place of a chain is a table more, and plain logic is often smaller.
    gates_join_carries: bool = False
    #: A counter of fewer bits is smaller or faster as plain logic than on a carry chain.
    shortest_chain: float = 1
    #: Whether an inverter between an adder and its register is slow enough to design around.
    slow_inverters: bool = False
    #: Whether a register resets to 1 without an inverter on each side.
    sets_registers: bool = True
    #: From so many bits on, synthesis takes a block RAM even where small RAMs would cost less.
    block_ram_bits: float = inf

    def logic_area(self, cells: float) -> float:
        """What logic costs that takes so many cells on the iCE40."""
        return cells * (0.6 if self.lut_inputs == 6 else 1.0)

    def compare_area(self, width: int) -> float:
        """What a comparator of two words costs."""
        return width * (1.0 if self.comparator == "adder" else 0.65)

    def mux_area(self, inputs: int) -> float:
        """What a choice among so many costs for each bit, with the register behind it."""
        if not self.lut_inputs:
            return 0.57 + 0.28 * inputs
        return -(-(inputs - 1) // (3 if self.lut_inputs == 6 else 1))

    def ram_areas(self, width: int, depth: int) -> list[float]:
        """What a memory costs in each kind of RAM that synthesis may take, block RAM last."""
        kinds = self.rams[-1:] if width * depth >= self.block_ram_bits else self.rams
        return [ram.area_for(width, depth) for ram in kinds]

    def ram_area(self, width: int, depth: int) -> float:
        """What a memory and its two address counters cost."""
        return min(self.ram_areas(width, depth)) + 2 * (depth - 1).bit_length()

    def line_area(self, width: int, depth: int) -> float:
        """What a shift register costs, if only its end is read."""
        return width * -(-depth // self.shift_bits)


_KBIT_18 = ((512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1))
# A block RAM is worth the logic that a middling part has for each one.
_LUT4_RAMS = (RamBlock(((16, 4),), 8), RamBlock(_KBIT_18, 430))
_XILINX_RAMS = (RamBlock(((32, 6), (64, 3)), 4), RamBlock(_KBIT_18, 200))
_M10K = ((256, 40), (512, 20), (1024, 10), (2048, 5), (4096, 2), (8192, 1))
_INTEL_RAMS = (RamBlock(((32, 20),), 20), RamBlock(_M10K, 120))
# A small memory is flip-flops behind a multiplexer. A large one is a macro.
_ASIC_RAMS = (RamBlock(((1, 1),), 1.5), RamBlock(((256, 16), (512, 8), (1024, 4)), 2000))

ICE40 = Family("ice40", 4, "adder", (RamBlock(RAM_SHAPES, RAM_AREA),))
FAMILIES = {
    family.name: family
    for family in (
        ICE40,
        Family("ecp5", 4, "adder", _LUT4_RAMS, multipliers=True),
        Family(
            "gowin", 4, "adder", _LUT4_RAMS, multipliers=True, shortest_chain=4, slow_inverters=True
        ),
        Family(
            "xilinx",
            6,
            "lut",
            _XILINX_RAMS,
            shift_bits=32,
            multipliers=True,
            gates_join_carries=True,
            shortest_chain=6,
        ),
        Family(
            "intel",
            6,
            "lut",
            _INTEL_RAMS,
            multipliers=True,
            shortest_chain=9,
            sets_registers=False,
            block_ram_bits=512,
        ),
        Family("asic", 0, "gates", _ASIC_RAMS, gates_clocks=True, shortest_chain=inf),
    )
}
#: Further spellings of `--family` and `--target`.
ALIASES = {"altera": "intel"}
