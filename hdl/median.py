"""The running rank-order filter: a border, an engine, and the settings that they share."""

import dataclasses
from collections.abc import Mapping

from amaranth import Module, Mux, Value

from ..golden.configs.median import MedianConfig
from ..golden.engines import choose_engine
from .borders import make_border
from .borders.base import Border, BorderSpec
from .borders.blocks import Blocks, HeldBlocks, InterpolatedBlocks
from .borders.bypassing import Originals, Restore, Skip
from .core import Core
from .engines import make_engine
from .engines.base import RankEngine
from .parts.registers import register
from .pipeline import Pipeline
from .settings import latch_settings
from .stage import Stage, Transfer
from .stages.basic import Keep, sign_flipper
from .stages.restart import OneFrameAtATime


class Median(Core):
    """The running median, or any other rank, of a stream: `golden.rank_filter` in hardware.

    The engine filters one endless stream of unsigned samples. The border pads each frame on its
    way in, and marks each step with what is to become of its result. Latency is the engine's, plus
    the border's, plus one for a mean; cost is almost all the engine's.
    """

    config: MedianConfig

    def __init__(self, config: MedianConfig) -> None:
        arch, reason = choose_engine(config.arch, config.rank_spec)
        config = dataclasses.replace(config, arch=arch)
        self._engine = make_engine(arch, config.rank_spec)
        self._filter = _filter(config, self._engine)
        fields = self._filter.takes
        stages = Pipeline(
            fields,
            list(fields),
            encode=sign_flipper(config.width, config.signed),
            filter=self._filter,
            keep=Keep(fields, "keep" if "keep" in self._filter.gives else "full"),
            decode=sign_flipper(config.width, config.signed),
        )
        super().__init__(config, stages)
        if reason:
            self.notes.append(f"--arch auto picked {arch}: {reason}")

    def read_settings(self, m: Module, ports: Mapping[str, Value]) -> Mapping[str, Value]:
        config, gate = self.config, self._filter
        reading = gate.reading if isinstance(gate, OneFrameAtATime) else self.awaits_frame(m)
        size, rank = config.run_time_settings
        rank = dataclasses.replace(rank, high=None) if self._engine.limits_ranks else rank
        values = latch_settings(m, [size, rank], ports, reading)
        window = values["window"]
        before, after = window >> 1, register(m, ((window - 1) >> 1)[: len(window)], "after")
        if config.median_only:
            values["rank"] = after if config.even == "lower" else before
        lower = register(m, (before - 1)[: len(before)], "lower_rank")
        return values | {"before": before, "after": after, "lower_rank": lower}


def _filter(config: MedianConfig, engine: RankEngine) -> Stage:
    """From unsigned samples to results, with a strobe that says which of those to keep."""
    width, window, border = config.width, config.window, _border(config, engine)
    marks = border.gives if border else {"data": width}
    window_bits = window.bit_length() * config.runtime
    mean = Mean(width, "odd" in marks, window_bits) if config.averages else None
    if border is None:
        return Pipeline(marks, ["data", "full"], engine=engine, mean=mean)
    ranking: Stage = Pipeline(
        marks, list(marks), engine=Skip(engine) if "repeat" in marks else engine, mean=mean
    )
    finish: Stage | None = None
    if "raw" in marks:
        ranking, finish = Originals(ranking, width, window), Restore(width)
    elif config.block in ("hold", "linear"):
        finish = (HeldBlocks if config.block == "hold" else InterpolatedBlocks)(width, window)
    stages = Pipeline(
        border.takes, ["data", "keep", "last"], border=border, ranking=ranking, finish=finish
    )
    return OneFrameAtATime(stages) if config.runtime else stages


def _border(config: MedianConfig, engine: RankEngine) -> Border | None:
    timing = config.runtime, config.framed, engine.stalls, engine.interval > 1
    spec = BorderSpec(config.width, config.window, *timing)
    if config.block != "off":
        catches_up = config.block == "linear" and config.framed
        return Blocks(spec, (config.window - 1) // 2 * catches_up)
    fill, lower = config.cval - config.sample_range[0], config.even == "lower"
    return make_border(config.border, spec, fill, lower) if config.framed else None


class Mean(Stage):
    """Halfway between the two middle samples, rounded down, unless the count is odd."""

    def __init__(self, width: int, marked: bool = False, window_bits: int = 0) -> None:
        """An odd count is `marked` by the field `odd`, or is the setting `window`, or never is."""
        takes = {"data": width, "lower": width} | ({"odd": 1} if marked else {})
        settings = {"window": window_bits} if window_bits else {}
        super().__init__(takes, {"data": width}, 1, settings=settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        odd = i.fields.get("odd", self.setting("window", 0) & 1)
        return Transfer(i.valid, data=Mux(odd, i.data, (i.lower + i.data)[1:])).later(m, "mean")
