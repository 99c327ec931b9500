"""From samples of any format to the unsigned order keys that all other stages work on, and back."""

from amaranth import Cat, Module, Value

from ...golden.formats import SampleFormat
from ...golden.ports import Stream
from ..base.stage import Stage, Transfer


class _Recode(Stage):
    def __init__(self, sample: SampleFormat, lanes: int, descending: bool) -> None:
        self._sample, fields = sample, {"data": sample.width * lanes}
        mask = sample.always_inverted ^ ((1 << sample.width) - 1) * descending
        self._mask = sum(mask << sample.width * lane for lane in range(lanes))
        super().__init__(fields, fields, 0)

    def _invert_negatives(self, word: Value) -> Value:
        """Invert the magnitude of each negative float. Doing so twice gives the word back."""
        width = self._sample.width
        if not self._sample.inverted_if_negative:
            return word
        samples = (word[low : low + width] for low in range(0, len(word), width))
        return Cat(Cat(each[:-1] ^ each[-1].replicate(width - 1), each[-1]) for each in samples)


class ToKeys(_Recode):
    """Gives each sample's order key: unsigned bits that ascend in the order of the samples."""

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.having(data=self._invert_negatives(i.data) ^ self._mask)


class FromKeys(_Recode):
    """Gives the sample that each order key stands for."""

    def build(self, m: Module, i: Transfer) -> Transfer:
        return i.having(data=self._invert_negatives(i.data ^ self._mask))


def to_keys(stream: Stream, descending: bool = False) -> Stage | None:
    """`SampleFormat.to_key` in each lane, or None if the samples are their own keys.

    With `descending` the keys are inverted, so that the largest sample has the least key.
    """
    changes = descending or stream.sample.always_inverted
    return ToKeys(stream.sample, stream.lanes, descending) if changes else None


def from_keys(stream: Stream, descending: bool = False) -> Stage | None:
    """The inverse of `to_keys`."""
    changes = descending or stream.sample.always_inverted
    return FromKeys(stream.sample, stream.lanes, descending) if changes else None
