"""A generated core: its Verilog and what is known about it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...golden.configs.base import CoreConfig

MANIFEST_FORMAT = 1


class Port(NamedTuple):
    direction: str  # "input" or "output"
    width: int


@dataclass(frozen=True)
class Design:
    """One self-contained Verilog module. `config` has `auto` resolved."""

    config: CoreConfig
    verilog: str
    ports: dict[str, Port]
    latency: int
    interval: int
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def top(self) -> str:
        return self.config.top

    def manifest(self) -> dict[str, Any]:
        """What `generate` stores beside the Verilog."""
        return {
            "format_version": MANIFEST_FORMAT,
            "top": self.top,
            "core": self.config.core,
            "options": self.config.options(),
            "ports": {name: port._asdict() for name, port in self.ports.items()},
            "latency": self.latency,
            "interval": self.interval,
            **self.facts,
        }
