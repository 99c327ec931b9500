"""The registry of cores. A new core is its own files and one entry here.

Only this module knows all parts of a core. The layers below are handed the parts that they need.
"""

import argparse
import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic

from .. import golden, hdl
from ..formal.proof import Claim
from ..formal.proofs.cfar import cfar_derivation
from ..formal.proofs.median import median_derivation
from ..formal.proofs.median2d import median2d_derivation
from ..formal.proofs.sorter import sorter_derivation
from ..formal.spec.hampel import HampelSpec
from ..formal.spec.lists import cfar2d_spec, cfar_spec
from ..formal.spec.median import median_spec
from ..formal.spec.median2d import Median2dSpec
from ..formal.spec.sorter import sorter_spec
from ..golden.configs.base import CoreConfig
from ..hdl.base.core import Core
from ..hdl.verilog.design import Design
from ..hdl.verilog.emit import emit
from ..sim.dut import Dut
from ..tb.cfar import CfarStimulus
from ..tb.cfar2d import Cfar2dStimulus
from ..tb.hampel import HampelStimulus
from ..tb.median import MedianStimulus
from ..tb.median2d import Median2dStimulus
from ..tb.sorter import SorterStimulus
from ..tb.stimulus import Config, Stimulus
from .options import add_config_options
from .parser import Parser, set_example
from .run.adapter import Adapter
from .run.cfar import CfarRun
from .run.cfar2d import Cfar2dRun
from .run.hampel import HampelRun
from .run.median import MedianRun
from .run.median2d import Median2dRun
from .run.sorter import SorterRun


@dataclass(frozen=True, kw_only=True)
class CoreKind(Generic[Config]):
    """The parts of one core. Its name is `config.core`."""

    summary: str  # For --help, as is `example`.
    example: str
    config: type[Config]
    model: Callable[..., Any]
    hardware: Callable[[Config], Core]
    stimulus: type[Stimulus[Config]]
    claim: Claim
    adapter: type[Adapter[Config]]

    @property
    def command(self) -> str:
        """The core's name with the example's options."""
        return f"{self.config.core} {self.example}"


def _by_name(*kinds: CoreKind[Any]) -> dict[str, CoreKind[Any]]:
    return {kind.config.core: kind for kind in kinds}


CORES = _by_name(
    CoreKind(
        summary="running median, or any other rank",
        example="--window 9",
        config=golden.MedianConfig,
        model=golden.rank_filter,
        hardware=hdl.Median,
        stimulus=MedianStimulus,
        claim=Claim(median_spec, median_derivation),
        adapter=MedianRun,
    ),
    CoreKind(
        summary="outlier removal that leaves other samples alone",
        example="--window 7 --sigmas 3 --border reflect",
        config=golden.HampelConfig,
        model=golden.hampel_filter,
        hardware=hdl.Hampel,
        stimulus=HampelStimulus,
        claim=Claim(HampelSpec),
        adapter=HampelRun,
    ),
    CoreKind(
        summary="sorter and top-N selector",
        example="--depth 16",
        config=golden.SorterConfig,
        model=golden.packet_order,
        hardware=hdl.Sorter,
        stimulus=SorterStimulus,
        claim=Claim(sorter_spec, sorter_derivation),
        adapter=SorterRun,
    ),
    CoreKind(
        summary="detector with a constant false-alarm rate",
        example="--train 8 --guard 2 --pfa 1e-4",
        config=golden.CfarConfig,
        model=golden.cfar_detect,
        hardware=hdl.Cfar,
        stimulus=CfarStimulus,
        claim=Claim(cfar_spec, cfar_derivation),
        adapter=CfarRun,
    ),
    CoreKind(
        summary="median or rank filter for images and video",
        example="--size 3",
        config=golden.Median2dConfig,
        model=golden.rank_filter2d,
        hardware=hdl.Median2d,
        stimulus=Median2dStimulus,
        claim=Claim(Median2dSpec, median2d_derivation),
        adapter=Median2dRun,
    ),
    CoreKind(
        summary="the detector for range-Doppler maps and stacks of pings",
        example="--train 3 --guard 1 --pfa 1e-6 --no-noise",
        config=golden.Cfar2dConfig,
        model=golden.cfar2d_detect,
        hardware=hdl.Cfar2d,
        stimulus=Cfar2dStimulus,
        claim=Claim(cfar2d_spec),
        adapter=Cfar2dRun,
    ),
)


def generate(config: CoreConfig) -> Design:
    """The Verilog and the manifest of a configuration."""
    return emit(CORES[config.core].hardware(config))


def dut_for(subject: CoreConfig | Design) -> Dut:
    """A configuration, or Verilog that is already there, ready to be simulated."""
    design = subject if isinstance(subject, Design) else generate(subject)
    kind = CORES[design.config.core]
    return Dut(design, kind.stimulus(design.config), kind.hardware)


def claim_for(config: CoreConfig) -> Claim:
    """The specification that a proof holds a configuration to, and its lemmas."""
    return CORES[config.core].claim


def check(subject: CoreConfig | Design, simulator: str = "icarus", seed: int = 0) -> None:
    """Run one round of the regression on the emitted Verilog. Raises `Mismatch` at a fault."""
    from ..sim.regression import check_round  # Not at the top: `generate` must start quickly.

    check_round(dut_for(subject), simulator, seed)


def config_types() -> dict[str, type[CoreConfig]]:
    """The class of each core's options, by the core's name."""
    return {core: kind.config for core, kind in CORES.items()}


def add_core_parsers(
    parser: argparse.ArgumentParser,
    add_options: Callable[[Parser, str], None],
    *,
    example: str,
    sweep: bool = False,
) -> None:
    """Give a command its CORE argument, stored as `core`.

    `add_options(parser, core)` adds the command's own options after the core's. In `example`,
    `{core}` stands for a core with some options.
    """

    def fill(core: str, core_parser: Parser) -> None:
        add_config_options(core_parser, CORES[core].config, sweep=sweep)
        core_parser.set_defaults(hardware=CORES[core].hardware)
        add_options(core_parser, core)

    set_example(parser, example.format(core=next(iter(CORES.values())).command))
    subparsers: Any = parser.add_subparsers(
        title="cores", dest="core", metavar="CORE", required=True
    )
    for core, kind in CORES.items():
        subparsers.add_parser(
            core,
            help=kind.summary,
            description=f"{core}: {kind.summary}.\nModel: rankcore.golden.{kind.model.__name__}",
            example=example.format(core=kind.command),
            fill=functools.partial(fill, core),
            conflict_handler="resolve",  # So that a command can restate an option.
        )
