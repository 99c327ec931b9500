"""What ties the stages of a core to a reference machine on its ports."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ...golden.logic import COUNT, SUM, Word, joined
from ..base.pipeline import Pipeline
from ..base.stage import Stage
from .history import History
from .language import Clock, Fact, Steps, lemma

Kind = TypeVar("Kind", bound=Stage)


@dataclass(frozen=True, eq=False)
class Carried:
    """Something that is true of each word of a history, and stays so as the word grows older.

    The word is the `parts` side by side. `holds(t, word, age, *words)` says what is true, and
    `entering(t, *words)` gives the facts that make it so for a word that comes in clock `t`.
    """

    parts: Sequence[History]
    holds: Callable[..., tuple[Word, Word]]
    entering: Callable[..., Iterable[Fact]] = lambda t, *words: ()

    @lemma(cases=True, hiding=(COUNT, SUM))
    def at(self, t: Clock, age: int, *words: Word) -> Steps:
        """`holds` gives a condition, under which the word has also come, and the claim."""
        yield self._claim(t, age, *words)
        yield self.at(t - 1, age, *words)
        yield self.at(t - 1, age - 1, *words) if age else self._enters(t, *words)

    @lemma(cases=True)
    def _enters(self, t: Clock, *words: Word) -> Steps:
        yield (t - 1)[self.parts[0].valid].implies(self._claim(t, 0, *words))
        yield self.at(t - 1, 0, *words)
        yield from self.entering(t - 1, *words)

    def _claim(self, t: Clock, age: int, *words: Word) -> Word:
        word = joined(part.word(t, age) for part in self.parts)
        when, claim = self.holds(t, word, age, *words)
        return when.implies((self.parts[0].count(t) > age) & claim)


def stages_in(stage: Stage, kind: type[Kind], clocks: int = 0) -> Iterator[tuple[Kind, int]]:
    """The stages of a kind within this one, each with the clocks from this one's input to its."""
    if isinstance(stage, kind):
        yield stage, clocks
    if isinstance(stage, Pipeline):
        for each in stage.stages.values():
            yield from stages_in(each, kind, clocks)
            clocks += each.latency
    else:  # Any other stage hands its input straight to those that it nests.
        for each in vars(stage).values():
            if isinstance(each, Stage):
                yield from stages_in(each, kind, clocks)
