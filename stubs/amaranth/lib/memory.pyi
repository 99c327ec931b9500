from collections.abc import Iterable, Mapping
from typing import Any

from ..hdl import Elaboratable, Shape, Signal

class ReadPort:
    addr: Signal
    data: Signal
    en: Signal

class WritePort:
    addr: Signal
    data: Signal
    en: Signal

class Memory(Elaboratable):
    depth: int
    data: Any
    read_ports: tuple[ReadPort, ...]
    write_ports: tuple[WritePort, ...]
    def __init__(
        self,
        *,
        shape: Shape | int,
        depth: int,
        init: Iterable[int],
        attrs: Mapping[str, int | str] | None = None,
    ) -> None: ...
    def read_port(self, *, domain: str = "sync") -> ReadPort: ...
    def write_port(self) -> WritePort: ...
