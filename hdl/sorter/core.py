"""The sorter: the stages of its mode, between the order encoding and its inverse."""

from collections.abc import Callable

from ...golden.configs.sorter import SorterConfig
from ..base.core import Core
from ..base.pipeline import Pipeline
from ..base.stage import Stage
from ..stages.order import from_keys, to_keys
from .merge import SortByMerging
from .numbering import Numbered
from .ring import SortPacketsInRing, suits_ring
from .row import SortPackets, SortWindow
from .word import SortWord

#: From so many keys and so many bits in all, a row of cells is several times a merge sorter's size.
DEEP_PACKET_KEYS, DEEP_PACKET_BITS = 128, 2048


class Sorter(Core):
    """Sorts packets, a sliding window or the keys of each word. Equal keys keep their order.

    No mode ever refuses input. The stages in `STAGES` give each mode's latency and cost.
    """

    config: SorterConfig

    def __init__(self, config: SorterConfig) -> None:
        taken, given = config.ports
        stages = STAGES[config.mode](config)
        frames = {"last": 1} if config.framed else {}
        takes = {"data": taken.data_bits, **frames} | {f.name: f.width for f in taken.user}
        super().__init__(config, Pipeline(takes, ["data", *frames, *given.user_fields], **stages))
        if config.index:
            self.facts["index_width"] = config.index_width
        bits = config.depth * (config.width + config.payload + config.index_width)
        if (
            config.mode == "packet"
            and config.depth >= DEEP_PACKET_KEYS
            and bits >= DEEP_PACKET_BITS
        ):
            self.notes.append(
                f"--depth {config.depth} holds every key in flip-flops. To sort whole packets, "
                "--mode merge keeps them in RAM and would be far smaller."
            )


Stages = dict[str, Stage | None]


def _on_order_keys(config: SorterConfig, sort: Stage, descending: bool) -> Stages:
    """With `descending`, the stage sorts inverted keys."""
    taken, given = config.ports
    return {
        "encode": to_keys(taken, descending),
        "sort": sort,
        "decode": from_keys(given, descending),
    }


def _packet(config: SorterConfig) -> Stages:
    carried = config.payload + config.index_width
    in_ring = suits_ring(config.depth, config.width + carried, config.chip)
    kind = SortPacketsInRing if in_ring else SortPackets
    sort: Stage = kind(config.depth, config.width, carried, config.chip)
    if config.index:
        sort = Numbered(sort, config.index_width)
    return _on_order_keys(config, sort, config.descending)


def _window(config: SorterConfig) -> Stages:
    sort = SortWindow(config.depth, config.width, config.payload, config.chip, config.framed)
    return _on_order_keys(config, sort, config.descending)


def _word(config: SorterConfig) -> Stages:
    # The network turns itself round for free, where inverting its outputs would take a gate each.
    sizes = config.depth, config.ports.output.lanes, config.width, config.payload, config.chip
    sort = SortWord(*sizes, index=config.index, descending=config.descending)
    return _on_order_keys(config, sort, False)


def _merge(config: SorterConfig) -> Stages:
    sizes = config.depth, config.width, config.payload, config.chip
    return _on_order_keys(config, SortByMerging(*sizes, index=config.index), config.descending)


#: The stages of each mode, by name.
STAGES: dict[str, Callable[[SorterConfig], Stages]] = {
    "packet": _packet,
    "window": _window,
    "word": _word,
    "merge": _merge,
}
