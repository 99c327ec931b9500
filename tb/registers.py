"""A core with `--registers`, made to look to the benches like one with `cfg_` ports.

Before a frame's first word may pass, an AXI4-Lite master writes and commits that word's settings,
unless the core has them already.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

CLOCKS_PER_WRITE = 4  # The slave takes three, and the master one to start the next.


class RegisterWord(NamedTuple):
    """One word of the map, which holds `bits` of a setting's field from its bit `low`."""

    offset: int
    field: str
    low: int
    bits: int

    def of(self, settings: Mapping[str, int]) -> int:
        return (settings[self.field] >> self.low) % (1 << self.bits)


@dataclass(frozen=True)
class RegisterMap:
    """The manifest's `registers`. Settings go by the names of the ports that they replace."""

    commit: int
    widths: dict[str, int]
    resets: dict[str, int]
    words: tuple[RegisterWord, ...]

    @classmethod
    def of(cls, registers: Mapping[str, Any]) -> "RegisterMap":
        settings = {f"cfg_{name}": each for name, each in registers.items() if name != "commit"}
        return cls(
            registers["commit"]["offset"],
            {field: each["width"] for field, each in settings.items()},
            {field: each["reset"] for field, each in settings.items()},
            tuple(
                RegisterWord(each["offset"] + low // 8, field, low, min(each["width"] - low, 32))
                for field, each in settings.items()
                for low in range(0, each["width"], 32)
            ),
        )

    @property
    def clocks(self) -> int:
        """The longest that the master holds a frame up."""
        # Each word and its complement, the commit, and a clock each to start and to let go.
        return CLOCKS_PER_WRITE * (2 * len(self.words) + 1) + 2

    def writes(self, settings: Mapping[str, int]) -> Iterator[tuple[int, int]]:
        """The address and the data of each write that brings these settings into effect."""
        yield from ((word.offset, word.of(settings)) for word in self.words)
        yield self.commit, 1

    def master(self, starts: Mapping[str, int], start_bit: int | None) -> str:
        """The master, as Verilog for the inside of the socket.

        `starts` is each field's lowest bit in `i_word`. `start_bit` is the bit that marks
        a frame's first word; without one, that is the word after `last`.
        """

        def joined(parts: Iterator[str]) -> str:
            return f"{{{', '.join(reversed(list(parts)))}}}"

        def word(each: RegisterWord, value: str) -> str:
            return f"{{{32 - each.bits}'b0, {value}}}" if each.bits < 32 else value

        count = len(self.words)
        offered = (word(w, f"i_word[{starts[w.field] + w.low} +: {w.bits}]") for w in self.words)
        offsets = [each.offset for each in self.words]
        return _MASTER.format(
            count=count,
            offered=joined(offered),
            resets=joined(f"32'd{each.of(self.resets)}" for each in self.words),
            addresses=joined(f"8'd{offset}" for offset in (*offsets, self.commit, *offsets)),
            first="after_last" if start_bit is None else f"i_word[{start_bit}]",
            last=f"i_word[{starts['last']}]",
        )


#: What the socket ties each port of the slave to. The others stay open.
WIRES = {
    "s_axil_awaddr": "addresses[8 * access +: 8]",
    "s_axil_awprot": "3'd0",
    "s_axil_awvalid": "requesting",
    "s_axil_awready": "address_ready",
    "s_axil_wdata": "values[32 * access +: 32]",
    "s_axil_wstrb": "4'hf",
    "s_axil_wvalid": "requesting",
    "s_axil_wready": "data_ready",
    "s_axil_bvalid": "responded",
    "s_axil_bready": "1'b1",
    "s_axil_araddr": "8'd0",
    "s_axil_arprot": "3'd0",
    "s_axil_arvalid": "1'b0",
    "s_axil_rready": "1'b1",
    "s_axis_tvalid": "i_valid && !held_up",
    "s_axis_tready": "core_ready",
}

_MASTER = """\
  // An AXI4-Lite master. It holds a frame up while it writes the frame's settings and commits them.
  // Then it writes their complements, which must have no effect, since it never commits them.
  localparam WORDS = {count};
  reg [32*WORDS-1:0] committed;
  reg [$clog2(2*WORDS+1)-1:0] access;
  reg busy, requesting, after_last;
  wire address_ready, data_ready, responded, core_ready;
  wire [32*WORDS-1:0] offered = {offered};
  wire [64*WORDS+31:0] values = {{~committed, 32'd1, committed}};
  wire [16*WORDS+7:0] addresses = {addresses};
  wire differs = i_valid && {first} && offered != committed;
  wire held_up = differs || busy && access <= WORDS;
  assign i_ready = core_ready && !held_up;
  always @(posedge clk) begin
    if (i_valid && i_ready) after_last <= {last};
    if (address_ready && data_ready) requesting <= 1'b0;
    if (!busy && differs) {{committed, busy, requesting}} <= {{offered, 2'b11}};
    if (responded) {{busy, requesting}} <= {{2{{access != 2 * WORDS}}}};
    if (responded) access <= access != 2 * WORDS ? access + 1'b1 : 1'b0;
    if (rst) {{committed, busy, requesting, after_last}} <= {{{resets}, 3'b001}};
    if (rst) access <= 1'b0;
  end
"""
