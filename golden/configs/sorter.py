"""The options of the sorter."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from ..errors import OutOfRange, Refusal, require_range
from ..ports import Padding, Ports, Role, Stream, UserField
from .base import MAX_WIDTH, flag_of, option
from .cfar import DEFAULT_FRAME, MAX_FRAME
from .floats import FloatConfig

MAX_PORT_BITS = 65_536  # The widest vector that every Verilog-2005 tool must accept.
#: The bits of keys and payloads in one word. A network has up to 28 registers for each.
MAX_WORD_BITS = 8192


@dataclass(frozen=True, kw_only=True)
class Mode:
    """What the options and the ports need to know about one way to sort."""

    depths: range
    needs_frames: bool = False
    #: Those of `keep`, `index` and `max_frame` that it takes.
    options: tuple[str, ...] = ()
    #: The keys in one input word, and in one output word.
    lanes: Callable[["SorterConfig"], tuple[int, int]] = lambda _: (1, 1)
    padding: Padding = Padding.SIGN
    #: How many places an index tells apart.
    places: Callable[["SorterConfig"], int] = lambda config: config.depth


#: Each mode also has an entry in the tables of its hardware, stimulus, specification and adapter.
MODES = {
    "packet": Mode(
        depths=range(1, 4097),
        needs_frames=True,
        options=("index", "max_frame"),
        places=lambda config: config.max_frame or max(DEFAULT_FRAME, config.depth),
    ),
    "window": Mode(depths=range(1, 4097), lanes=lambda config: (1, config.depth)),
    "word": Mode(
        depths=range(2, 129),
        options=("keep", "index"),
        lanes=lambda config: (config.depth, config.keep or config.depth),
        padding=Padding.ZEROS,
    ),
    "merge": Mode(depths=range(1, 65_537), needs_frames=True, options=("index",)),
}


@dataclass(frozen=True, kw_only=True)
class SorterConfig(FloatConfig):
    """A stable sorter, for packets, for a sliding window or for the keys of each word."""

    core: ClassVar[str] = "sorter"

    depth: int = option(8, "keys that are sorted together", metavar="N")
    descending: bool = option(False, "largest key first")
    payload: int = option(0, "bits that travel with each key, in tuser", metavar="BITS")
    mode: str = option(
        "packet",
        "sort each frame in registers, the sliding window, the keys of each word, "
        "or each frame in RAM",
        choices=tuple(MODES),
    )
    keep: int | None = option(None, "under --mode word, give only the first K keys", metavar="K")
    index: bool = option(False, "give each key's place in the input, in tuser")
    max_frame: int | None = option(
        None,
        f"the longest frame under --mode packet --index (default: {DEFAULT_FRAME}, or the depth)",
        metavar="L",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        mode = MODES[self.mode]
        self._check_mode(mode)
        require_range("--depth", self.depth, mode.depths[0], mode.depths[-1])
        require_range("--payload", self.payload, 0, MAX_WIDTH)
        if self.keep is not None:
            require_range("--keep", self.keep, 1, self.depth)
        if self.max_frame is not None:
            require_range("--max-frame", self.max_frame, 1, MAX_FRAME)
            if not self.index:
                raise Refusal("--max-frame has no effect here: add --index, or drop it")
        taken, given = mode.lanes(self)
        if (bits := taken * (self.width + self.payload)) > MAX_WORD_BITS:
            raise Refusal(
                f"--mode {self.mode} takes up to {MAX_WORD_BITS:,} bits of keys and payloads in a "
                f"word, and this one has {bits:,}: lower --depth, --width or --payload"
            )
        if given * max(self.width, self.payload) > MAX_PORT_BITS:
            raise Refusal(
                f"--mode {self.mode} with --depth {self.depth} needs a port of more than "
                f"{MAX_PORT_BITS} bits: lower --depth, --width or --payload"
            )

    @property
    def essentials(self) -> tuple[str, ...]:
        return ("depth", "width")

    @property
    def index_width(self) -> int:
        """The bits of each key's index; 0 without `index`."""
        return max((MODES[self.mode].places(self) - 1).bit_length(), 1) if self.index else 0

    @property
    def ports(self) -> Ports:
        mode = MODES[self.mode]

        def keys(lanes: int, index_width: int) -> Stream:
            payloads = UserField("payload", self.payload * lanes, Role.SIDEBAND)
            indices = UserField("index", index_width * lanes)
            return Stream(self.sample_format, lanes, (payloads, indices), mode.padding)

        taken, given = mode.lanes(self)
        return Ports(keys(taken, 0), keys(given, self.index_width))

    def _check_mode(self, mode: Mode) -> None:
        if mode.needs_frames and not self.framed:
            raise Refusal(
                f"--mode {self.mode} needs frames: use --interface axis, or --mode "
                + _modes_where(lambda other: not other.needs_frames)
            )
        given = {"keep": self.keep is not None, "index": self.index}
        for name, is_given in (given | {"max_frame": self.max_frame is not None}).items():
            if is_given and name not in mode.options:
                takers = " or ".join(key for key, other in MODES.items() if name in other.options)
                raise Refusal(
                    f"--mode {self.mode} has no {flag_of(name)}: drop it, or use --mode {takers}"
                )
        deeper = _modes_where(lambda other: self.depth in other.depths)
        if deeper and self.depth > mode.depths[-1]:
            raise OutOfRange(
                f"--depth {self.depth} is out of range: give {mode.depths[0]} to "
                f"{mode.depths[-1]}, or use --mode {deeper}"
            )


def _modes_where(holds: Callable[[Mode], bool]) -> str:
    return " or ".join(name for name, mode in MODES.items() if holds(mode))
