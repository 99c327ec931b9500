"""The merge sorter: a row of stages, each of which doubles the length of the sorted runs.

A *batch* is what is sorted together: a packet, or `depth` keys of a longer one. Between the stages
a `word` has the key lowest, then the payload, then as much of the index as is known, and `end`
marks the last word of a batch. No stage ever refuses a word.
"""

from amaranth import Cat, Module, Value
from amaranth.utils import ceil_log2

from ...golden.families import Family
from ..base.pipeline import Pipeline
from ..base.stage import Stage, Transfer
from ..parts.memory import queue
from ..parts.registers import register
from .bubbles import FirstRuns, place_in_run
from .pairs import SHORTEST_RUN, MergePairs

#: The iCE40 cells that `MergePairs` spends on control for each bit of its addresses, as measured.
POINTER_AREA = 18
#: Where RAM is flip-flops too, cells are no larger, but all their words move in every clock.
LONGEST_FIRST_RUN = 16


class SortByMerging(Stage):
    """Sorts batches of up to `depth` keys at one key per clock, whatever their lengths.

    Logic grows with log(depth), and the RAMs hold about 2 * depth words. The latency counts from
    the last key of a full batch that came without gaps to its first output.
    """

    in_step = False

    def __init__(
        self, depth: int, width: int, payload: int, family: Family, *, index: bool = False
    ) -> None:
        self._depth, self._width, self._payload = depth, width, payload
        bits = width + payload
        run = first_run(depth, bits, family)
        stages: dict[str, Stage] = {"first": FirstRuns(run, width, bits, family, index=index)}
        while run < depth:
            word = bits + ceil_log2(run) * index
            second = min(run, depth - run)
            stages[f"merge{2 * run}"] = MergePairs(run, second, width, word, family, index=index)
            run *= 2
        self._merges = len(stages) > 1
        self._stages = Pipeline({"word": bits, "end": 1}, ["word", "end"], **stages)
        # A batch that falls short of a power of two gets to the last merge no sooner for that.
        # One more clock reads the queue of `last` flags.
        latency = self._stages.latency + run - depth + 1
        takes = {"data": width, "last": 1} | ({"payload": payload} if payload else {})
        indices = {"index": max(ceil_log2(depth), 1)} if index else {}
        super().__init__(takes, takes | indices, latency)

    def build(self, m: Module, i: Transfer) -> Transfer:
        word = Cat(i.data, i.fields.get("payload", ()))
        entering = Transfer(i.valid, word=word, end=self._batch_ends(m, i))
        given = self.nest(m, "stages", self._stages, entering)
        last = self._last(m, i, given)
        given = Transfer(given.valid, word=given.word).later(m, "sorted")
        key, rest = given.word[: self._width], given.word[self._width :]
        payload, index = rest[: self._payload], rest[self._payload :]
        return Transfer(given.valid, data=key, last=last, payload=payload, index=index)

    def _batch_ends(self, m: Module, i: Transfer) -> Value:
        """Cut a long packet into batches."""
        if not self._merges or self._depth.bit_count() == 1:
            return i.last  # The last stage's runs are `depth` long, so it cuts the packet itself.
        return i.last | place_in_run(m, self._depth, i.valid, i.last, "batch_place")[1]

    def _last(self, m: Module, i: Transfer, given: Transfer) -> Value:
        """Mark the end of each packet on its way out."""
        if not self._merges:
            return register(m, given.end, "sorted_last")
        # Sorting leaves each packet at its place in the stream, so `last` only waits for its turn.
        # Beside its runs, the row holds fewer than two words for each clock of its latency.
        most = (1 << ceil_log2(self._depth)) + 2 * self._stages.latency
        return queue(m, i.last, i.valid, given.valid, (1 << most.bit_length()) - 1, "lasts")


def first_run(depth: int, bits: int, family: Family) -> int:
    """The length up to which a row of cells sorts in less area than merges in RAM do."""
    cell = 2 * bits * family.mux_area(2) + family.compare_area(bits)
    run = SHORTEST_RUN
    while run < min(depth, LONGEST_FIRST_RUN):
        pointers = family.logic_area(POINTER_AREA * run.bit_length())
        if min(run, depth - run) * cell > cell + pointers + family.ram_area(bits, 2 * run):
            break
        run *= 2
    return min(run, depth)
