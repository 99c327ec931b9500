"""The option `--sideband`, for the cores that give one output for each sample."""

from dataclasses import dataclass

from ..errors import require_range
from ..ports import Role, UserField
from .base import CoreConfig, option

MAX_SIDEBAND = 256


@dataclass(frozen=True, kw_only=True)
class SidebandConfig(CoreConfig):
    """The options of a core that can carry the user's own bits beside each sample."""

    sideband: int = option(
        0, "bits in user, such as a time stamp, that come out with their sample", metavar="BITS"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("--sideband", self.sideband, 0, MAX_SIDEBAND)

    @property
    def sideband_field(self) -> UserField:
        """The input's only field of `user`, and the output's last."""
        return UserField("sideband", self.sideband, Role.SIDEBAND)
