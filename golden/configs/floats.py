"""The option `--float`, for the cores whose outputs are copies of their inputs."""

from dataclasses import dataclass

from ..errors import Refusal
from ..formats import FLOAT_WIDTHS, SampleFormat
from .base import CoreConfig, option


class _Unstated(int):
    """A default that can be told from the same number when the user gives that."""


@dataclass(frozen=True, kw_only=True)
class FloatConfig(CoreConfig):
    """The options of a core that can rank floating-point samples."""

    width: int = option(_Unstated(CoreConfig.width), "bits per sample, 1 to 64", metavar="W")
    float: str | None = option(
        None,
        "samples are such numbers, in IEEE 754's total order; the width follows",
        choices=tuple(FLOAT_WIDTHS),
    )

    def __post_init__(self) -> None:
        if isinstance(self.width, _Unstated) and isinstance(self.float, str):
            object.__setattr__(self, "width", FLOAT_WIDTHS.get(self.float, self.width))
        super().__post_init__()
        if self.float is None:
            return
        if self.width != FLOAT_WIDTHS[self.float]:
            raise Refusal(
                f"--float {self.float} has {FLOAT_WIDTHS[self.float]} bits: "
                f"drop --width {self.width}, or drop --float"
            )
        if self.signed:
            raise Refusal("--signed is for whole numbers, and a float has its own sign: drop it")
        for name, remedy in self.arithmetic.items():
            raise Refusal(f"{name} does arithmetic, and --float only ranks: {remedy}")

    @property
    def arithmetic(self) -> dict[str, str]:
        """Each given option that computes with samples, and what to use for floats instead."""
        return {}

    @property
    def sample_format(self) -> SampleFormat:
        return SampleFormat(self.width, self.signed, self.float)
