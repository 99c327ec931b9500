"""Indices for a sorter that knows only payloads."""

from amaranth import Cat, Module, Shape

from ..base.stage import Stage, Transfer
from ..parts.counters import frame_position


class Numbered(Stage):
    """Gives each key's place in its frame as `index`, which wraps.

    The index travels through `inner` in the top `bits` of the payload.
    """

    in_step = False

    def __init__(self, inner: Stage, bits: int) -> None:
        self.inner, self._bits = inner, bits
        self._own = Shape.cast(inner.takes["payload"]).width - bits
        fields = {n: shape for n, shape in (inner.takes | {"payload": self._own}).items() if shape}
        super().__init__(fields, fields | {"index": bits}, inner.latency)

    def build(self, m: Module, i: Transfer) -> Transfer:
        self.position = frame_position(m, self._bits, i.valid, i.last, "index")
        numbered = i.having(payload=Cat(i.fields.get("payload", ()), self.position))
        given = self.nest(m, "inner", self.inner, numbered)
        return given.having(payload=given.payload[: self._own], index=given.payload[self._own :])
