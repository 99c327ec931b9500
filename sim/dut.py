"""The design under test, with what simulators and provers need to know about it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..hdl.base.core import Core
from ..hdl.verilog.design import Design
from ..hdl.verilog.naming import with_default_name
from ..hdl.verilog.printer import COLLISION
from ..tb.bus import Bus
from ..tb.stimulus import Stimulus
from .sources import Sources


@dataclass(frozen=True)
class Dut:
    """Emitted Verilog, and the stimulus for its configuration."""

    design: Design
    stimulus: Stimulus[Any]
    #: Builds the component anew, for Amaranth's simulator, which cannot read Verilog.
    hardware: Callable[[Any], Core]
    #: The user's files, if `design` holds their text in place of the emitted Verilog.
    sources: Sources | None = None

    @property
    def is_systemverilog(self) -> bool:
        return self.sources is not None and self.sources.is_systemverilog

    @cached_property
    def verilog(self) -> str:
        """The text that the tools read. Its module is `bus.top`, whatever the user named it."""
        return with_default_name(self.design).verilog

    def verilog_for(self, tool: str) -> str:
        """The same, with a wrong word from any RAM address that is read while it is written.

        A real RAM gives an undefined word then, so no output may depend on one.
        """
        poison = "1'b1" if tool == "verilator" else "1'bx"  # Verilator has no X: invert the word.
        return f"`define {COLLISION} {poison}\n{self.verilog}"

    @cached_property
    def bus(self) -> Bus:
        """The ports as the benches see them."""
        manifest = with_default_name(self.design).manifest()
        return Bus.of(manifest, self.stimulus)
