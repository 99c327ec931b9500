"""What `verify --formal` would attempt on a design, told without running a prover."""

from typing import Literal, NamedTuple

from ..golden.errors import Refusal
from ..golden.logic import Graph
from ..hdl.base.core import Core
from ..hdl.verilog.design import Design
from .proof import Claim
from .search.strategy import LARGEST_RAMS
from .spec.base import OutOfReach
from .spec.bus import Pins, Transfers


class Outlook(NamedTuple):
    """It is no result: a proof may still fail, or run out of time."""

    method: Literal["invariants", "search", "out of reach", "refused"]
    #: What would be claimed of the values; or the refusal.
    text: str = ""
    #: Whether the claim covers frames of every legal size, as PROVED needs.
    complete: bool = False


def outlook(design: Design, core: Core, claim: Claim) -> Outlook:
    """Makes the choices that `prove` makes, on ports that are only variables."""
    config, graph = design.config, Graph()
    ports = {name: graph.word(name, port.width) for name, port in design.ports.items()}
    settings = {name: graph.word(f"{name}_value", bits) for name, bits in config.settings.items()}
    transfers = Transfers.of(config, Pins.of(config, ports), settings)
    has_invariants = claim.derivation(core) is not None
    try:
        spec = claim.spec(config, transfers, not has_invariants)
    except Refusal as refusal:
        return Outlook("refused", str(refusal))
    except OutOfReach:
        return Outlook("out of reach")
    if not has_invariants and sum(ram.width * ram.depth for ram in design.rams) > LARGEST_RAMS:
        return Outlook("out of reach")
    return Outlook("invariants" if has_invariants else "search", spec.statement, spec.complete)
