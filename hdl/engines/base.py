"""The one signature of all rank engines."""

from collections.abc import Callable, Sequence

from amaranth import Module, Value

from ...golden.engines import Architecture, RankSpec
from ..parts.counters import fill_counter
from ..parts.registers import reset_register
from ..stage import STROBE, Fields, Stage, Transfer

ENGINES: dict[str, Callable[[RankSpec], "RankEngine"]] = {}


class RankEngine(Stage):
    """Each sample gives the selected ranks of the window that it ends.

    Takes `data`. Gives `data`, and `lower` if there are two ranks; and the strobe `full`, which
    says that a whole window has come since reset. An engine whose `interval` is above 1 gives its
    result in the clock in which it is ready again.

    With `runtime` it has the settings `window`, `rank` and perhaps `lower_rank`, which may change
    only with a reset. `window` must be settled one clock after the first sample's transfer, and
    the ranks two clocks after it.
    """

    #: Whether it takes any rank past the window for the minimum, so that none need be limited.
    limits_ranks = False

    def __init_subclass__(cls, architecture: type[Architecture] | None = None) -> None:
        if architecture:
            ENGINES[architecture.name] = cls

    def __init__(self, spec: RankSpec, latency: int, *, stalls: bool = False) -> None:
        self.spec, count = spec, len(spec.ranks)
        self._results, self._ranks = ("lower", "data")[-count:], ("lower_rank", "rank")[-count:]
        settings = dict.fromkeys(("window", *self._ranks) * spec.runtime, spec.window.bit_length())
        gives: Fields = {**dict.fromkeys(self._results, spec.width), "full": STROBE}
        super().__init__({"data": spec.width}, gives, latency, settings=settings, stalls=stalls)

    @property
    def window(self) -> int | Value:
        return self.setting("window", self.spec.window)

    @property
    def ranks(self) -> list[int | Value]:
        return [self.setting(*each) for each in zip(self._ranks, self.spec.ranks, strict=True)]

    def named(self, results: Sequence[Value]) -> dict[str, Value]:
        """One result for each rank, by the name of its field."""
        return dict(zip(self._results, results, strict=True))

    def output(
        self, m: Module, valid: Value, results: Sequence[Value], full: Value | None = None
    ) -> Transfer:
        """The output. `valid` and `full` are a clock early; by default `full` is counted here."""
        full = fill_counter(m, self.window, valid, "fill") if full is None else full
        return Transfer(
            reset_register(m, valid, "result_valid"),
            full=reset_register(m, valid & full, "result_full"),
            **self.named(results),
        )
