"""The running rank-order filter: a border, an engine, and the settings that they share."""

import dataclasses
from collections.abc import Mapping
from typing import cast

from amaranth import Cat, Module, Mux, Value, signed

from ...golden.configs.median import MedianConfig
from ...golden.engines import engine_choices, engine_hint
from ..base.core import Core
from ..base.pipeline import Pipeline
from ..base.settings import latch_settings
from ..base.stage import Stage, Transfer
from ..borders import make_border
from ..borders.base import Border, BorderSpec
from ..borders.blocks import Blocks, HeldBlocks, InterpolatedBlocks
from ..borders.originals import Restore
from ..borders.windowed import Windowed
from ..engines import make_engine
from ..engines.base import RankEngine
from ..engines.optimize import first_within, ready_port
from ..parts.registers import register
from ..stages.order import from_keys, to_keys


class Median(Core):
    """The running median, or any other rank, of a stream: `golden.rank_filter` in hardware.

    The engine filters one endless stream of unsigned samples. The border pads each frame on its
    way in, and marks which results to keep or to replace. Latency is the engine's, plus
    the border's, plus one for a mean and two for the residual; cost is almost all the engine's.
    """

    config: MedianConfig

    def __init__(self, config: MedianConfig) -> None:
        spec, pinned = config.rank_spec, config.arch != "auto"
        (arch, reason), self.filter = first_within(
            config.latency,
            engine_choices(config.arch, spec),
            lambda choice: _filter(config, make_engine(choice.arch, spec)),
        )
        config = dataclasses.replace(config, arch=arch)
        self.engine = cast(RankEngine, self.filter.ranking["engine"])
        stages = Pipeline(
            self.filter.takes,
            list(self.filter.takes),
            ready=ready_port(config, self.filter),
            encode=to_keys(config.ports.input),
            filter=self.filter,
            # A difference of two samples equals the difference of their keys.
            decode=None if config.residual else from_keys(config.ports.output),
        )
        super().__init__(config, stages)
        if reason:
            self.notes.append(f"--arch auto picked {arch}: {reason}")
        if hint := engine_hint(arch, spec, pinned):
            self.notes.append(hint)

    def read_settings(self, m: Module, ports: Mapping[str, Value]) -> Mapping[str, Value]:
        config, gate = self.config, self.filter.gate
        reading = gate.reading if gate else self.awaits_frame(m)
        size, rank = config.run_time_settings
        rank = dataclasses.replace(rank, high=None) if self.engine.limits_ranks else rank
        values = latch_settings(m, [size, rank], ports, reading)
        window = values["window"]
        before, after = window >> 1, register(m, ((window - 1) >> 1)[: len(window)], "after")
        if config.median_only:
            values["rank"] = after if config.even == "lower" else before
        lower = register(m, (before - 1)[: len(before)], "lower_rank")
        return values | {"before": before, "after": after, "lower_rank": lower}


def _filter(config: MedianConfig, engine: RankEngine) -> Windowed:
    width, window, lanes = config.width, config.window, config.lanes
    slow = engine.interval > 1 or engine.spacing > 1
    timing = config.runtime, config.framed, engine.stalls or slow, slow
    spec = BorderSpec(
        width, window, config.chip, *timing, config.channels, lanes, engine.spacing > 1
    )
    border = _border(config, spec)
    marks = border.marks if border else ()
    window_bits = window.bit_length() * config.runtime
    mean = Mean(width, "odd" in marks, window_bits, lanes) if config.averages else None
    blocks = {"hold": HeldBlocks, "linear": InterpolatedBlocks}.get(config.block)
    finish = {
        "restore": Restore(width) if "raw" in marks else None,
        "blocks": blocks(width, window) if blocks else None,
        "residual": Residual(width, lanes) if config.residual else None,
    }
    return Windowed(
        spec, border, {"engine": engine, "mean": mean}, finish, sideband=config.sideband
    )


def _border(config: MedianConfig, spec: BorderSpec) -> Border | None:
    if config.block != "off":
        catches_up = config.block == "linear" and config.framed
        return Blocks(spec, (config.window - 1) // 2 * catches_up)
    fill, lower = config.sample_format.key_of(config.cval), config.even == "lower"
    return make_border(config.border, spec, fill, lower) if config.framed else None


class Mean(Stage):
    """Halfway between the two middle samples, rounded down, unless the count is odd."""

    def __init__(
        self, width: int, marked: bool = False, window_bits: int = 0, lanes: int = 1
    ) -> None:
        """If `marked`, the field `odd` says whether the count is odd.

        Otherwise the setting `window` of `window_bits` says so. Without either, it is always even.
        """
        bits, self._width = width * lanes, width
        takes = {"data": bits, "lower": bits} | ({"odd": 1} if marked else {})
        settings = {"window": window_bits} if window_bits else {}
        super().__init__(takes, {"data": bits}, 1, settings=settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        odd = i.fields.get("odd", self.setting("window", 0) & 1)
        means = Cat((a + b)[1:] for a, b in _lanes(self._width, i.lower, i.data))
        return Transfer(i.valid, data=Mux(odd, i.data, means)).later(m, "mean")


class Residual(Stage):
    """The original sample less the result, in two's complement and one bit wider."""

    def __init__(self, width: int, lanes: int = 1) -> None:
        self._width, takes = width, dict.fromkeys(("data", "original"), width * lanes)
        super().__init__(takes, {"data": signed((width + 1) * lanes)}, 1)

    def build(self, m: Module, i: Transfer) -> Transfer:
        differences = Cat(a - b for a, b in _lanes(self._width, i.original, i.data))
        return Transfer(i.valid, data=differences).later(m, "residual")


def _lanes(width: int, a: Value, b: Value) -> list[tuple[Value, Value]]:
    """The samples of two words, lane by lane."""
    return [(a[low : low + width], b[low : low + width]) for low in range(0, len(a), width)]
