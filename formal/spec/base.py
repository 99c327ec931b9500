"""What a specification is: which results each input completes, and what they are.

It reads the inputs alone, and says nothing of when a result leaves. `scoreboard.py` compares the
outputs with it. All samples here are order keys, so they compare as unsigned numbers.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from ...golden.configs.base import CoreConfig
from ...golden.configs.settings import Relative
from ...golden.logic import Time, Word, marks, ones, recalled
from .bus import Transfers, from_keys

Config = TypeVar("Config", bound=CoreConfig)


class OutOfReach(Exception):
    """The specification would be too large to state, let alone to prove."""


class Result(NamedTuple):
    """One output."""

    #: Whether the solver has made the choices right on which `fields` rest. See `Witnesses`.
    witnessed: Word
    #: `data`, `last` if there are frames, and each field of `user`. None may be left out.
    fields: dict[str, Word]


class Spec(ABC, Generic[Config]):
    """Each method speaks of the latest input before the clock `t`, and of those before it."""

    #: What is claimed, and of which inputs, in words.
    statement: str
    #: The most results that one input completes.
    backlog = 1
    #: The most steps that a core may spend on a frame's ends, with no input or output.
    padding = 0
    #: How many results the core may hold back until their frame ends or further ones fall due.
    slack = 0
    #: Whether `legal` allows frames of every legal size. If not, no proof says PROVED.
    complete = True

    def __init__(self, config: Config, transfers: Transfers, small: bool) -> None:
        """`small` asks for short lines and frames, if a search could not cope with all sizes."""
        self.config, self.transfers = config, transfers

    @abstractmethod
    def completed(self, t: Time) -> Word:
        """How many results the latest input has completed."""

    @abstractmethod
    def result(self, t: Time, later: Word) -> Result:
        """The one of those results that is followed by `later` others."""

    @abstractmethod
    def is_typical(self, t: Time, later: Word) -> Word:
        """Whether that result has a full window, and so is worth showing in a cover trace."""

    @abstractmethod
    def ended(self, t: Time) -> Word:
        """Whether the latest input ended its frame, or there has been none."""

    def legal(self, t: Time) -> Word:
        """Whether all inputs so far were in the scope of the claim."""
        return t.graph.constant(1)

    def due(self, t: Time) -> Word:
        """How many results fall due in this clock, which follows the input that completes them."""
        return t.before(self.transfers.take).choose(self.completed(t), 0)

    def starts(self, t: Time) -> Word:
        """Whether the input that is offered in this clock would be its frame's first."""
        return self.ended(t)

    def setting(self, t: Time, name: str, fixed: int) -> Word:
        """What a `cfg_` port held at the frame's first input, brought into range; or `fixed`."""
        setting = next((s for s in self.config.run_time_settings if s.name == name), None)
        if setting is None:
            return t.graph.constant(fixed)
        value = t.ghost(Spec._read, setting.width, self, setting.port, setting.width)
        high, fallback = setting.high, setting.fallback
        if isinstance(high, Relative):
            limit = self.setting(t, high.setting, 0) * high.times + max(high.plus, 0)
            top = limit.less_by(max(-high.plus, 0))
        else:
            top = t.graph.constant((1 << setting.width) - 1 if high is None else high)
        below, above = (setting.low, top) if fallback is None else (fallback, fallback)
        limited = (value < setting.low).choose(below, (value > top).choose(above, value))
        return limited[: setting.width]

    def input(self, t: Time, age: int, field: str = "keys") -> Word:
        """A field of the input that came `age` inputs before the latest."""
        return recalled(t, self.transfers.offered[field], self.transfers.take, age)

    def key(self, t: Time, number: Any) -> Word:
        """The order key of a constant, such as `--cval`."""
        form = self.config.sample_format
        return t.graph.constant(form.key_of(number), form.width)

    def samples(self, keys: Word) -> Word:
        """Order keys as the output carries them."""
        return from_keys(keys, self.config.ports.output.sample)

    @staticmethod
    def _read(t: Time, spec: "Spec[Config]", port: str, width: int) -> Word:
        held, reads = t.ghost(Spec._read, width, spec, port, width), t[spec.transfers.take]
        return (reads & spec.starts(t)).choose(t[spec.transfers.offered[port]], held)


class Witnesses:
    """Finds samples by rank. The solver proposes each, and counting tells whether it is right.

    A result is checked whenever all proposals are right. Each rank has a sample, so for any input
    the solver can make them so.
    """

    def __init__(self, t: Time) -> None:
        self._t, self._count, self.right = t, 0, t.graph.constant(1)

    def of_rank(self, samples: Sequence[Word], rank: Word | int, among: Word | None = None) -> Word:
        """The sample that has at most `rank` others below it, and more than that not above it.

        With `among`, only the samples that have a bit there count.
        """
        sample = witness(self._t, self._count, len(samples[0]))
        counted = [marks(samples, limit) for limit in bounds(sample)]
        below, not_above = (ones(bits if among is None else bits & among) for bits in counted)
        self._count, self.right = self._count + 1, self.right & (below <= rank) & (not_above > rank)
        return sample


def witness(t: Time, number: int, width: int) -> Word:
    """The solver's proposal for a result's first, second or later call of `of_rank`."""
    return t.choice(("witness", number), width)


def bounds(sample: Word) -> tuple[Word, Word]:
    """The sample and its successor, both a bit wider."""
    return sample.resized(len(sample) + 1), sample + 1
