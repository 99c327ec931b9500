"""The options that free the generator from the choices of earlier releases."""

from dataclasses import dataclass

from ..engines import AIMS
from ..errors import Refusal, require_range
from .base import CoreConfig, option

MAX_LATENCY = 1_000_000_000


@dataclass(frozen=True, kw_only=True)
class OptimizeConfig(CoreConfig):
    """`--optimize` and `--latency`, for the cores that choose a rank engine.

    Only the hardware knows its latency, so it is the hardware that refuses a `latency` that no
    engine reaches.
    """

    optimize: str | None = option(
        None,
        "take the best engine for this aim; a later release may take a better one",
        choices=tuple(AIMS),
    )
    latency: int | None = option(None, "with --optimize, the most clocks of latency", metavar="L")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.optimize == "energy" and self.family != "asic":
            raise Refusal(
                "--optimize energy has forecasts only for an ASIC: "
                "add --family asic, or use --optimize area"
            )
        if self.latency is not None:
            require_range("--latency", self.latency, 1, MAX_LATENCY)
            if not self.optimize:
                raise Refusal("--latency bounds the choice of --optimize: add --optimize area")

    @property
    def unnamed(self) -> tuple[str, ...]:
        return ("arch",) if self.optimize else ()
