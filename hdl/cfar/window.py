"""The detector's window, and how far it has moved into a frame."""

from dataclasses import dataclass

from amaranth import Const, Module, Mux, Signal, Value

from ...golden.families import Family
from ..base.stage import STROBE, Fields, Stage, Transfer
from ..parts.registers import reset_register

SIZES = ("train", "reach", "lag_start", "span")
SIDES = ("leading", "lagging")
WHOLE: Fields = {"leading_whole": 1, "lagging_whole": 1}


@dataclass(frozen=True)
class Window:
    """Cells by age: `train` leading ones, guards, the centre, guards, and `train` lagging ones.

    With `runtime` these are the largest sizes, and each of `SIZES` is a setting. The window
    moves on by one cell in a step, and steps are at least `pace` clocks apart.
    """

    width: int
    train: int
    guard: int
    family: Family
    runtime: bool = False
    pace: int = 1

    @property
    def reach(self) -> int:
        """The age of the centre."""
        return self.train + self.guard

    @property
    def lag_start(self) -> int:
        """The age of the newest lagging cell."""
        return self.reach + self.guard + 1

    @property
    def span(self) -> int:
        """The age of the oldest cell."""
        return 2 * self.reach

    @property
    def settings(self) -> Fields:
        return {size: range(getattr(self, size) + 1) for size in SIZES if self.runtime}

    def sizes(self, stage: Stage, *names: str) -> list[int | Value]:
        """Some of `SIZES`, as a stage sees them."""
        return [stage.setting(name, getattr(self, name)) for name in names]


class Position(Stage):
    """Marks each step with how far the window has moved into its frame.

    Takes `final`, the frame's last step, and `real`, which is low in its last `reach` steps. Gives:

    begun       this is not the frame's first step
    past_SIZE   the cell of that age belongs to this frame
    SIDE_whole  the centre has all of its leading side, or of its lagging side
    tested      the centre has an estimate
    keep        a strobe: the centre is put out
    """

    def __init__(self, window: Window, edge: str, framed: bool = True) -> None:
        self._window, self._edge, self._framed = window, edge, framed
        marks = dict.fromkeys(("begun", "tested", *WHOLE, *(f"past_{size}" for size in SIZES)), 1)
        self.ages = {f"past_{size}": getattr(window, size) for size in SIZES}
        takes = {"final": 1, "real": 1}
        super().__init__(takes, {**marks, "keep": STROBE}, 0, settings=window.settings)

    def build(self, m: Module, i: Transfer) -> Transfer:
        # One counter serves all marks. It may wrap, because a mark stays high until the frame ends.
        number = Signal(range(self._window.span + 2), name="step_number", init=1)
        self.number = number  # For the invariants.
        o = Transfer(i.valid, begun=reset_register(m, ~i.final, "begun", i.valid))
        with m.If(i.valid):
            m.d.sync += number.eq(Mux(i.final, 1, number + 1))
            for size, age in zip(SIZES, self._window.sizes(self, *SIZES), strict=True):
                o.fields[f"past_{size}"] = past = Signal(name=f"past_{size}")
                m.d.sync += past.eq(~i.final & (past | (number == age)))
        leading, lagging = Const(1) if self._edge == "wrap" else i.real, o.past_span
        o = o.having(leading_whole=leading, lagging_whole=lagging)
        if self._edge == "wrap" or not self._framed:
            return o.having(keep=i.valid & lagging, tested=1)
        tested = leading | lagging if self._edge == "side" else leading & lagging
        return o.having(keep=i.valid & o.past_reach, tested=tested)
