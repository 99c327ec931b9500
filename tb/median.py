"""Stimulus for the running rank-order filter."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..golden.blocks import block_filter
from ..golden.border_timing import BorderTiming, border_timing
from ..golden.channels import each_channel, whole_rounds
from ..golden.configs.base import MAX_WIDTH, CoreConfig
from ..golden.configs.median import ARCHITECTURES, BLOCK_MODES, MedianConfig
from ..golden.engines import FORMS, Architecture, RankSpec, choose_engine, form_of
from ..golden.errors import Refusal
from ..golden.families import FAMILIES
from ..golden.median import BORDERS, EVEN_RULES, in_lanes, rank_filter, rank_residual
from ..golden.windows import Samples
from .samples import draw, frame_lengths, patterns, sometimes_float, varied
from .sideband import random_sideband, with_sideband
from .stimulus import Frame, Stimulus, Transaction, last_flags, pack

MOST_ROUNDS_PER_FRAME = 600  # Beyond one window. Enough to wrap the pointers of small memories.
MOST_CLOCKS_PER_ROUND = 36  # A core that takes longer gets fewer frames.
LONGEST_DRAWN_IN_RAM = 300  # A random window that needs more than one block of 256 words.
BORDER_CLOCKS = 4  # More than any border adds to the interval of a slow engine.
# Between run-time frames. Around the engine, a border, a mean, the residual and the reset take up
# to 14 clocks. A full-rate engine takes up to 8, or 3 for each bit that it finds by itself.
RESTART_CLOCKS, ENGINE_CLOCKS, CLOCKS_PER_BIT = 14, 8, 3

Causes = NDArray[np.intp]


class MedianStimulus(Stimulus[MedianConfig]):
    """A frame's samples are in the order of the stream: channels take turns, and lanes follow."""

    def __init__(self, config: MedianConfig) -> None:
        super().__init__(config)
        spec = config.rank_spec
        self._engine = form_of(choose_engine(config.arch, spec).arch, spec)
        self._interval = self._engine.interval(spec)
        self._border = border_timing(config.border, config.window, config.framed)

    @property
    def startup_clocks(self) -> int:
        return self._engine.startup(self.config.rank_spec)

    def transaction(self, frame: Frame) -> Transaction:
        config = self.config
        words = pack(frame.samples.reshape(-1, config.lanes), config.width)
        length = len(words)
        settings = {"cfg_window": config.window, "cfg_rank": config.rank_index} | frame.settings
        window = settings["cfg_window"]
        window = window if 1 <= window <= config.window else config.window
        sample = config.sample_format
        rounds = whole_rounds(sample.to_sortable(frame.samples), config.channels, sample.range[0])
        if config.block != "off":
            results, cause = self._blocks(rounds)
        else:
            rank = settings["cfg_rank"] if settings["cfg_rank"] < window else 0
            results, cause = self._windows(rounds, window, None if config.median_only else rank)
        results = sample.from_sortable(results)
        if config.lanes > 1:
            outputs = in_lanes(results[:, 0], window, config.lanes)
            cause = np.arange(length - len(outputs), length)
        else:
            outputs, cause = results.ravel(), word_causes(cause, config.channels, length)
            if not config.framed and config.channels > 1:  # Nothing fills up the last round.
                outputs, cause = outputs[cause >= 0], cause[cause >= 0]
        if config.runtime:
            # No latency is promised where the first sample waits for its settings, or where a
            # shorter window makes the engine quicker.
            is_shorter = self._engine.follows_window and window < config.window
            cause[(cause == 0) & (config.framed or self._interval > 1) | is_shorter] = -1

        inputs = {"data": words, "last": last_flags(length)}
        for name, bits in config.settings.items():
            # Only the first sample's settings count.
            noise = np.random.default_rng(length).integers(0, 1 << bits, length, dtype=np.uint64)
            noise[:1] = settings[name]
            inputs[name] = noise
        expected = {"data": pack(outputs, config.output_width), "last": last_flags(len(outputs))}
        plain = Transaction(inputs, expected, cause, self._idle(window, length))
        first = 0 if self._border.pads else window // 2 * config.channels
        return with_sideband(config, frame, plain, first + np.arange(len(outputs)))

    def frames(self, rng: np.random.Generator) -> Iterator[Frame]:
        config = self.config
        window, across = config.window, config.channels * config.lanes
        sparse = self._interval * config.channels > MOST_CLOCKS_PER_ROUND
        for samples in window_frames(rng, config, window, across, sparse):
            yield Frame(samples)
        if config.channels > 1:
            for samples in broken_frames(rng, config, window, config.channels, sparse):
                yield Frame(samples)
        if self._interval > 1:
            yield Frame(longest_moves(rng, config, window, across))
        if config.runtime:
            top = (1 << config.settings["cfg_window"]) - 1
            chosen = [1, 1, 2, 2, 3, 0, top, *rng.integers(1, window + 1, 2 if sparse else 12)]
            for setting in (min(int(choice), top) for choice in chosen):
                rank = int(rng.choice([0, top, setting, *rng.integers(0, setting + 1, 5)]))
                length = int(rng.integers(1, 3 * min(setting or window, window) + 6)) * across
                length -= int(rng.integers(across)) if across > 1 and rng.random() < 0.3 else 0
                yield Frame(varied(rng, config, length), {"cfg_window": setting, "cfg_rank": rank})

    @staticmethod
    def random_config(rng: np.random.Generator) -> MedianConfig:
        rate = rng.choice(["lanes", "channels", "plain"], p=[0.12, 0.28, 0.6])
        while True:
            with contextlib.suppress(Refusal):  # Not every engine takes every rate.
                return _random_config(rng, rate)

    def _windows(self, rounds: Samples, window: int, rank: int | None) -> tuple[Samples, Causes]:
        """The results, and for each of their rounds the round of inputs that completes it."""
        config = self.config
        border = config.border if config.framed else "valid"
        even = config.even if rank is None else "upper"
        model = rank_residual if config.residual else rank_filter
        cval = config.sample_format.sortable_of(config.cval)
        results = each_channel(
            model, rounds, window, rank=rank, even=even, border=border, cval=cval
        )
        return results, round_causes(len(results), window, self._border)

    def _blocks(self, rounds: Samples) -> tuple[Samples, Causes]:
        config = self.config
        window, mode = config.window, config.block
        blocks = len(rounds) // window
        if not config.framed:
            rounds = rounds[: blocks * window]
        results = each_channel(
            block_filter, rounds, window, mode, rank=config.rank, even=config.even
        )
        if mode == "linear" and not config.framed:
            results = results[: max(len(results) - (window - 1) // 2, 0)]
        # The first output that each whole block gives.
        starts = np.arange(blocks) * (1 if mode == "decimate" else window)
        if mode == "linear":
            starts[1:] -= (window - 1) // 2
        cause = np.full(len(results), -1)
        cause[starts] = np.arange(1, blocks + 1) * window - 1
        return results, cause

    def _idle(self, window: int, length: int) -> int:
        """The most idle clocks of a frame, by the formulas in the manual."""
        config = self.config
        if not config.framed:
            return 0
        rounds = -(-length // config.channels)
        if config.block != "off":
            added = -rounds % window + ((window - 1) // 2 if config.block == "linear" else 0)
        else:
            added = self._border.idle_rounds(window)
        words = (rounds + added) * config.channels - length
        clocks_per_word = self._interval + BORDER_CLOCKS if self._interval > 1 else 1
        return words * clocks_per_word + (self._restart_clocks() if config.runtime else 0)

    def _restart_clocks(self) -> int:
        """A bound on the latency, the reset and any wiping that follow a run-time frame."""
        full_rate = max(ENGINE_CLOCKS, CLOCKS_PER_BIT * self.config.width)
        engine = self._interval if self._interval > 1 else full_rate
        return engine + self.startup_clocks + RESTART_CLOCKS


class _Sizes(NamedTuple):
    """What `random_config` may draw for one choice of `--arch`."""

    longest_window: int = 40  # Longer ones are slow to build if every sample has its own logic.
    #: Every width of an engine that takes only narrow samples, as each is a different circuit.
    narrow_widths: tuple[int, ...] = ()
    has_runtime: bool = True


@functools.cache
def _sizes(arch: str) -> _Sizes:
    form = next((form for form in FORMS if form.name == arch), None)
    if form is None:
        return _Sizes()
    longest = _Sizes().longest_window
    huge = 2 * Architecture.longest_window
    if not form.refusal(RankSpec(8, huge, (huge // 2,))):  # Only an engine in RAM takes that.
        longest = LONGEST_DRAWN_IN_RAM
        while longest > 1 and form.interval(RankSpec(8, longest, (0,))) > MOST_CLOCKS_PER_ROUND:
            longest //= 2
    widths = [w for w in range(1, MAX_WIDTH + 1) if not form.refusal(RankSpec(w, 9, (4,)))]
    return _Sizes(longest, () if MAX_WIDTH in widths else tuple(widths), form.has_runtime)


def _random_config(rng: np.random.Generator, rate: str) -> MedianConfig:
    twice = [arch for arch in ARCHITECTURES if _sizes(arch).narrow_widths]
    arch = str(rng.choice([*ARCHITECTURES, *twice]))
    sizes = _sizes(arch)
    window = int(rng.integers(sizes.longest_window if rng.random() < 0.25 else 11)) + 1
    widths = sizes.narrow_widths or (1, 2, 3, 5, 6, 8, 11, 16) + (23, 33, 64) * (window < 20)
    options: dict[str, Any] = {"arch": arch, "window": window, "width": rng.choice(widths)}
    options["signed"] = bool(rng.integers(2))
    options["family"] = str(rng.choice(list(FAMILIES)))
    options["interface"] = "valid" if rate == "lanes" or rng.random() < 0.15 else "axis"
    if rng.random() < 0.2:
        options["block"] = str(rng.choice(BLOCK_MODES[1:]))
    else:
        options["runtime"] = sizes.has_runtime and bool(rng.random() < 0.4)
        options["residual"] = bool(rng.random() < 0.3)
        options["sideband"] = random_sideband(rng) if rate != "lanes" else 0
        if options["interface"] == "axis":
            options["border"] = str(rng.choice(BORDERS))
    if options.get("border") != "shrink" and rng.random() < 0.5:
        options["rank"] = rng.integers(-window, window)
    else:
        options["even"] = str(rng.choice(EVEN_RULES))
    if options.get("border") == "constant":
        options["cval"] = draw(rng, MedianConfig(**options), 1)[0]
    if rate == "lanes":
        options["lanes"] = rng.choice([2, 3, 4, 5] + [7, 8, 16] * (window < 10))
    if rate == "channels":
        options["channels"] = rng.choice([2, 2, 3, 3, 4, 5, 7] + [16, 21, 70] * (window < 10))
    if rng.random() < (0.5 if arch == "auto" else 0.1):
        options["interval"] = rng.choice([1, 4, 8, 20, 50])
    if rng.random() < (0.6 if arch == "auto" else 0.2):
        options |= random_aim(rng, options["family"])
    return sometimes_float(rng, MedianConfig(**options))


def random_aim(rng: np.random.Generator, family: str) -> dict[str, Any]:
    """`--optimize`, and at times a `--latency` that the quicker engines meet at any drawn size."""
    aim = "energy" if family == "asic" and rng.random() < 0.5 else "area"
    return {"optimize": aim, "latency": int(rng.choice([0, 0, 300, 1000])) or None}


def round_causes(rounds: int, window: int, border: BorderTiming) -> Causes:
    """For each round of outputs, the round of inputs that it follows by the latency, or -1."""
    cause = np.arange(rounds) + ((window - 1) // 2 if border.pads else window - 1)
    return np.where(cause < border.early_rounds(window), -1, cause)


def word_causes(rounds: Causes, channels: int, length: int) -> Causes:
    """The causes of `round_causes` for each word, in a frame of `length` input words."""
    cause = (rounds[:, np.newaxis] * channels + np.arange(channels)).ravel()
    return np.where((cause < 0) | (cause >= length), -1, cause)


def window_frames(
    rng: np.random.Generator, config: CoreConfig, window: int, across: int, sparse: bool
) -> Iterator[Samples]:
    """Frames of many lengths and patterns, in rounds of `across` samples; few if `sparse`."""
    lengths = frame_lengths(window)
    for length in rng.choice(lengths, 2) if sparse else lengths:
        yield varied(rng, config, int(length) * across)
    shapes = list(patterns(rng, config, (2 * window + 8, across)))
    for samples in [np.concatenate(shapes)[:: len(shapes)]] if sparse else shapes:
        yield samples.ravel()
    yield np.concatenate([samples[: window + 2] for samples in shapes[::-1][:3]]).ravel()
    if not sparse:
        longer = min(12 * window, MOST_ROUNDS_PER_FRAME // across)
        yield draw(rng, config, (window + longer) * across)


def broken_frames(
    rng: np.random.Generator, config: CoreConfig, window: int, channels: int, sparse: bool
) -> Iterator[Samples]:
    """Frames that end in mid-round: in the first, and before, as and after the window fills."""
    for rounds in (0, window - 1) if sparse else (0, 0, 1, window // 2, window - 1, window + 1):
        yield varied(rng, config, rounds * channels + int(rng.integers(1, channels)))


def longest_moves(
    rng: np.random.Generator, config: CoreConfig, window: int, across: int
) -> Samples:
    """A frame in which each new sample belongs as far as it can from the one that it replaces.

    On a ramp the least sample makes way for the greatest, or the reverse. That is the most
    work that an engine which moves samples one place at a time can have.
    """
    ramp = np.sort(draw(rng, config, (2 * window, across)), axis=0)
    return config.sample_format.from_sortable(np.concatenate([ramp, ramp[::-1]]).ravel())
