"""A generated core: its Verilog and what is known about it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...golden.configs.base import CoreConfig

MANIFEST_FORMAT = 1


class Port(NamedTuple):
    direction: str  # "input" or "output"
    width: int


class Ram(NamedTuple):
    name: str  # Of its array in the core; or of its instance, if the RAMs are modules.
    module: str  # The name that its module has then.
    width: int
    depth: int
    read_ports: int


@dataclass(frozen=True)
class Design:
    """One Verilog module. `config` has `auto` resolved.

    It is self-contained, unless `ram_verilog` holds the modules of its RAMs.
    """

    config: CoreConfig
    verilog: str
    ports: dict[str, Port]
    latency: int
    interval: int
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    rams: tuple[Ram, ...] = ()
    ram_verilog: str | None = None

    @property
    def top(self) -> str:
        return self.config.top

    def manifest(self) -> dict[str, Any]:
        """What `generate` stores beside the Verilog."""
        rams = {} if self.ram_verilog is None else {"rams": [ram._asdict() for ram in self.rams]}
        return {
            "format_version": MANIFEST_FORMAT,
            "top": self.top,
            "core": self.config.core,
            "options": self.config.options(),
            "ports": {name: port._asdict() for name, port in self.ports.items()},
            "latency": self.latency,
            "interval": self.interval,
            **self.facts,
            **rams,
        }
