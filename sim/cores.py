"""The table of cores. A new core is one line here."""

from pkgutil import resolve_name
from typing import Any, NamedTuple

from ..golden.configs.base import CoreConfig
from ..hdl.verilog.design import Design
from ..tb.traffic import Traffic


class CoreKind(NamedTuple):
    """A core's three classes."""

    module: str
    stem: str

    @property
    def config(self) -> type[CoreConfig]:
        return resolve_name(f"rankcore.golden.configs.{self.module}:{self.stem}Config")  # type: ignore

    @property
    def hardware(self) -> Any:
        return resolve_name(f"rankcore.hdl.{self.module}:{self.stem}")

    @property
    def traffic(self) -> type[Traffic[Any]]:
        return resolve_name(f"rankcore.tb.{self.module}:{self.stem}Traffic")  # type: ignore


CORES = {
    "median": CoreKind("median", "Median"),
    "sorter": CoreKind("sorter", "Sorter"),
    "cfar": CoreKind("cfar", "Cfar"),
    "median2d": CoreKind("median2d", "Median2d"),
}


def generate(config: CoreConfig) -> Design:
    """The Verilog and the manifest of a configuration."""
    from ..hdl.verilog.emit import emit

    return emit(CORES[config.core].hardware(config))


def traffic_for(config: CoreConfig) -> Traffic[Any]:
    """The stimulus and the model's answers for a configuration."""
    return CORES[config.core].traffic(config)
