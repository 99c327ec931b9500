"""From what a circuit has ranked to the witness of a specification."""

from collections.abc import Callable, Iterator, Sequence

from ...golden.logic import Word, less, marks
from ...hdl.lemmas import order
from ...hdl.lemmas.language import Fact, lemma
from ..kernel.deciding import Unproved
from ..spec.base import bounds


def is_witness(
    witness: Word,
    members: Sequence[Word],
    result: Word,
    samples: Sequence[Word],
    ranked: Callable[[Word], Iterator[Fact]],
) -> Iterator[Fact]:
    """The facts by which `result` equals a right witness, if `samples` equal `members`.

    `ranked(limit)` shows that `result` is below a limit just if enough of `samples` are.
    """
    if len(members) != len(samples):
        raise Unproved("the window, which has another size in the circuit")
    yield _between(result, witness)
    for limit in bounds(witness):
        yield from ranked(limit)
        yield from (order.transitive(a, b, limit) for a, b in zip(members, samples, strict=True))
        yield order.subset(marks(members, limit), marks(samples, limit))


@lemma()
def _between(result: Word, witness: Word) -> Word:
    low, high = bounds(witness)
    return (~less(result, low) & less(result, high)).implies(result == witness)
