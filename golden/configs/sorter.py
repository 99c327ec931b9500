"""The options of the sorter."""

from dataclasses import dataclass
from typing import ClassVar

from ..errors import Refusal, require_range
from ..ports import Ports, Role, Stream, UserField
from .base import MAX_WIDTH, CoreConfig, option

MAX_DEPTH = 4096
MAX_WORD_BITS = 65_536  # The widest vector that every Verilog-2005 tool must accept.


@dataclass(frozen=True, kw_only=True)
class SorterConfig(CoreConfig):
    """The systolic sorter, for packets or for a sliding window."""

    core: ClassVar[str] = "sorter"

    depth: int = option(8, "keys that the sorter holds", metavar="N")
    descending: bool = option(False, "largest key first")
    payload: int = option(0, "bits that travel with each key, in tuser", metavar="BITS")
    mode: str = option(
        "packet", "sort each frame, or give the sorted sliding window", choices=("packet", "window")
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require_range("--depth", self.depth, 1, MAX_DEPTH)
        require_range("--payload", self.payload, 0, MAX_WIDTH)
        if self.mode == "packet" and not self.framed:
            raise Refusal("--mode packet needs frames: use --interface axis, or --mode window")
        if self.mode == "window" and self.depth * max(self.width, self.payload) > MAX_WORD_BITS:
            raise Refusal(
                f"--mode window with --depth {self.depth} needs a port of more than "
                f"{MAX_WORD_BITS} bits: lower --depth, --width or --payload"
            )

    @property
    def essentials(self) -> tuple[str, ...]:
        return ("depth", "width")

    @property
    def ports(self) -> Ports:
        def keys(lanes: int) -> Stream:
            payloads = UserField("payload", self.payload * lanes, Role.SIDEBAND)
            return Stream(self.sample_format, lanes, (payloads,))

        return Ports(keys(1), keys(self.depth if self.mode == "window" else 1))
