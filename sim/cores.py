"""The table of cores. A new core is one line here."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..golden import CfarConfig, Median2dConfig, MedianConfig, SorterConfig
from ..golden.configs.base import CoreConfig
from ..hdl import Cfar, Median, Median2d, Sorter
from ..hdl.core import Core
from ..hdl.verilog.design import Design
from ..hdl.verilog.emit import emit
from ..tb.cfar import CfarTraffic
from ..tb.median import MedianTraffic
from ..tb.median2d import Median2dTraffic
from ..tb.sorter import SorterTraffic
from ..tb.traffic import Traffic


class CoreKind(NamedTuple):
    """A core's options, its hardware, and its stimulus with the model's answers."""

    config: type[CoreConfig]
    hardware: Callable[[Any], Core]
    traffic: type[Traffic[Any]]


CORES = {
    "median": CoreKind(MedianConfig, Median, MedianTraffic),
    "sorter": CoreKind(SorterConfig, Sorter, SorterTraffic),
    "cfar": CoreKind(CfarConfig, Cfar, CfarTraffic),
    "median2d": CoreKind(Median2dConfig, Median2d, Median2dTraffic),
}


def generate(config: CoreConfig) -> Design:
    """The Verilog and the manifest of a configuration."""
    return emit(CORES[config.core].hardware(config))


def traffic_for(config: CoreConfig) -> Traffic[Any]:
    """The stimulus and the model's answers for a configuration."""
    return CORES[config.core].traffic(config)
