"""The design under test, with what simulators and provers need to know about it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..hdl.core import Core
from ..hdl.verilog.design import Design
from ..hdl.verilog.naming import with_default_name
from ..tb.bus import Bus
from ..tb.scoreboard import check_manifest
from ..tb.stimulus import Stimulus


@dataclass(frozen=True)
class Dut:
    """Emitted Verilog, and the stimulus for its configuration."""

    design: Design
    stimulus: Stimulus[Any]
    #: Builds the component anew, for Amaranth's simulator, which cannot read Verilog.
    hardware: Callable[[Any], Core]

    @cached_property
    def verilog(self) -> str:
        """The text that the tools read. Its module is `bus.top`, whatever the user named it."""
        return with_default_name(self.design).verilog

    @cached_property
    def bus(self) -> Bus:
        """The ports as the benches see them."""
        manifest = with_default_name(self.design).manifest()
        check_manifest(manifest, self.stimulus)
        return Bus.of(manifest, self.stimulus)
