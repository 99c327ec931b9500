"""The running rank-order filter: a border, an engine, and the settings that they share."""

import dataclasses
from typing import Any

from amaranth import Cat, Const, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import data, stream

from ..golden.configs.median import MedianConfig
from .borders.base import TAG, Beat, Extent, retag, staged
from .borders.choice import border_for
from .borders.restarting import one_frame_at_a_time
from .core import Core
from .engines.base import Selection
from .engines.choice import best_engine, make_engine
from .parts.order import flip_sign
from .parts.pipeline import delayed, register, valid_chain, wire


class Median(Core):
    """The running median, or any other rank, of a stream: `golden.rank_filter` in hardware.

    The engine filters one endless stream of unsigned samples. The border pads each frame on its
    way in, and tags each step with what is to become of its result. Latency is the engine's, plus
    the border's, plus one for a mean; cost is almost all the engine's.
    """

    config: MedianConfig

    def __init__(self, config: MedianConfig) -> None:
        window, rank = config.window, config.rank_index
        counts_vary = config.runtime or config.border == "shrink"
        self._averages = config.even == "mean" and window > 1 and (window % 2 == 0 or counts_vary)
        ranks = (rank - 1, rank) if self._averages else (rank,)
        selection = Selection(config.width, window, ranks, config.runtime)
        arch, reason = best_engine(selection) if config.arch == "auto" else (config.arch, None)
        self._engine = engine = make_engine(arch, selection)
        config = dataclasses.replace(config, arch=arch)

        self._extent = Extent(window, window // 2, (window - 1) // 2)
        if config.runtime:
            bits = window.bit_length()
            self._extent = Extent(
                *(Signal(bits, name=name, reset_less=True) for name in Extent._fields)
            )
        kind = border_for(config)
        self._border = border = kind(config, self._extent) if kind else None
        lead, trail = (border.lead, border.trail) if border else (0, 0)

        always_ready = engine.i.signature.always_ready
        super().__init__(config, settings=config.settings, always_ready=always_ready)
        self.latency = lead + engine.latency + self._averages + trail
        self.interval = engine.interval + lead if engine.interval > 1 else 1
        if reason:
            self.notes.append(f"--arch auto picked {arch}: {reason}")

    def datapath(self, m: Module, i: Any, o: Any) -> None:
        config = self.config
        fields = dict(i.payload.shape().members, data=config.width)
        source = stream.Signature(data.StructLayout(fields)).create(path=("ordered",))
        m.d.comb += [source.valid.eq(i.valid), i.ready.eq(source.ready)]
        m.d.comb += source.payload.eq(i.payload.as_value())
        m.d.comb += source.payload.data.eq(flip_sign(i.payload.data, config.signed))

        core = Module()
        if config.runtime and config.framed:
            single = source.signature.create(path=("single",))
            output = self._filter(core, single)
            reading, resetting = one_frame_at_a_time(
                m, source, single, output.valid & output.tag.last
            )
            core = ResetInserter(resetting)(core)
        else:
            output = self._filter(core, source)
            reading = Signal(init=1)
            with m.If(source.valid & source.ready):
                m.d.sync += reading.eq(0)
        m.submodules.filter = core
        if config.runtime:
            self._read_settings(m, reading)

        m.d.comb += [
            o.valid.eq(output.valid & output.tag.keep),
            o.payload.data.eq(flip_sign(output.data, config.signed)),
        ]
        if config.framed:
            m.d.comb += o.payload.last.eq(output.tag.last)

    def _read_settings(self, m: Module, reading: Value) -> None:
        """A window out of range is the longest, and a rank past the window is its minimum."""
        config, engine = self.config, self._engine
        window, before, after = self._extent
        in_range = (self.cfg_window != 0) & (self.cfg_window <= config.window)
        with m.If(reading):
            m.d.sync += window.eq(Mux(in_range, self.cfg_window, config.window))
        m.d.comb += [before.eq(window >> 1), engine.window.eq(window)]
        m.d.sync += after.eq((window - 1) >> 1)
        if config.median_only:
            rank = after if config.even == "lower" else before
        else:
            rank = register(m, self.cfg_rank, "rank", reading)
            if not engine.limits_ranks:
                rank = register(m, Mux(rank < window, rank, 0), "rank_used")
        if self._averages:
            rank = Cat(register(m, (before - 1)[: len(before)], "lower_rank"), rank)
        m.d.comb += engine.ranks.eq(rank)

    def _filter(self, m: Module, i: Any) -> Beat:
        m.submodules.engine = engine = self._engine
        border = self._border
        if border is None:
            m.d.comb += [
                engine.i.valid.eq(i.valid),
                engine.i.payload.eq(i.payload.data),
                i.ready.eq(engine.i.ready),
            ]
            return self._average(m, engine.o.valid, retag(m, 0, "endless", keep=1))

        # An engine that takes many clocks gets a beat only once it is free, so none has to wait.
        step = Signal()
        fed, busy = border.feed(m, i, step)
        m.d.comb += [
            step.eq(engine.i.ready & ~busy if engine.interval > 1 else engine.i.ready),
            engine.i.valid.eq(fed.valid & ~fed.tag.repeat),
            engine.i.payload.eq(fed.data),
        ]
        result = self._average(m, *self._beside_engine(m, fed))
        return border.deliver(m, fed, result, 3 if engine.interval > 1 else engine.latency + 2)

    def _beside_engine(self, m: Module, fed: Beat) -> tuple[Value, Any]:
        """A beat's valid flag and tag, when its result comes out."""
        engine = self._engine
        if engine.interval == 1:
            valid = valid_chain(m, fed.valid, engine.latency, "beat_valid")[-1]
            return valid, TAG(delayed(m, fed.tag.as_value(), engine.latency, "beat_tag"))
        waiting = Signal()
        m.d.sync += waiting.eq(fed.valid | (waiting & ~engine.i.ready))
        return waiting & engine.i.ready, TAG(register(m, fed.tag, "beat_tag", fed.valid))

    def _average(self, m: Module, valid: Value, tag: Any) -> Beat:
        """The result; under `--even mean`, halfway between the two middle samples."""
        if not self._averages:
            return Beat(valid, self._engine.o.payload[0], tag)
        lower, upper = self._engine.o.payload
        odd = Value.cast(self._extent.window & 1)[0] if self.config.runtime else Const(0)
        odd = wire(m, tag.odd if self.config.border == "shrink" else odd, "count_is_odd")
        return staged(m, Beat(valid, Mux(odd, upper, (lower + upper)[1:]), tag), "mean")
