"""The claim about the detector."""

from collections.abc import Iterable, Sequence

from amaranth import Cat, Const, Module, Mux, Signal

from ..golden.cfar_rates import cells_used
from ..golden.configs.cfar import CfarConfig
from ..golden.errors import Refusal
from .cfar_theorem import cfar_theorem
from .claim import Expression, Fields, Probes, total
from .sliding import Case, Sizes, SlidingClaim
from .theorem import Theorem


class CfarClaim(SlidingClaim[CfarConfig]):
    def __init__(self, config: CfarConfig) -> None:
        super().__init__(config)
        if config.iq or config.interval is not None or config.method == "any":
            raise Refusal("--formal has no claim for --iq, --interval or --method any: drop it")
        if config.list:  # The monitor must know, as an input comes, whether it gives an output.
            same = "put --gapless in its place" if config.back_to_back else "drop it"
            raise Refusal(
                f"--formal cannot follow the outputs of --list: {same} to prove the same verdicts"
            )
        self.circle = config.edge == "wrap"
        scope = ", with tlast in place, in frames of any length"
        if self.circle:  # A peak depends on the whole circle, so all of it is kept.
            longest = min(config.max_frame, 2 * config.reach + 2)
            self.before, self.after = longest - 1, longest
            scope = f", with tlast in place, in frames of up to {longest} cells"
        elif config.framed:
            self.before = self.after = config.reach
        else:
            self.before, self.after, scope = 2 * config.reach, 0, ", for ever"
        self.horizon = self.before
        noise = "the cell of the right rank, by counting" if config.ranked else "the right mean"
        self.statement = (
            f"each noise estimate is {noise}, and " * (not config.no_noise)
            + f"each cell comes out with the right verdict{scope}"
            + (", for all settings in range" if config.runtime else "")
        )

    def theorem(self) -> type[Theorem] | None:
        return cfar_theorem(self.config)

    def sizes(self) -> dict[str, Sequence[int]]:
        train, guard = range(1, self.config.train + 1), range(self.config.guard + 1)
        return {"cfg_train": train, "cfg_guard": guard} if self.config.runtime else {}

    def allows(self, offered: Fields, settings: Fields) -> Expression:
        allowed = Const(1)
        if self.circle:
            allowed &= offered["last"] | self.wherever(lambda position, _: position < self.horizon)
        if self.config.runtime:
            most = settings["cfg_train"] * cells_used(self.config.method, 1)
            allowed &= (settings["cfg_k"] > 0) & (settings["cfg_k"] <= most)
        return allowed

    def followers(self, position: int, sizes: Sizes) -> Iterable[int]:
        return range(self.after - position) if self.circle else super().followers(position, sizes)

    def yields(self, position: int, sizes: Sizes, last: bool) -> bool:
        return self.config.framed or position >= 2 * sum(self._sides(sizes))

    def record(self, m: Module, probes: Probes, first: Expression) -> Expression:
        """The cell, and for `--peaks` whether the last change up to it was a rise."""
        data = probes.offered["data"]
        if not self.config.peaks or self.circle:
            return data
        cell = self.samples(data)[0]
        previous, rose = Signal(cell.shape()), Signal()
        rising = first | Mux(cell == previous, rose, cell > previous)
        with m.If(probes.take):
            m.d.sync += [previous.eq(cell), rose.eq(rising)]
        return Cat(data, rising)

    def accepts(self, case: Case, result: Fields) -> Expression:
        config = self.config
        cells = [self.samples(record[: config.width])[0] for record in case.frame]
        at = case.at if config.framed else case.at - sum(self._sides(case.sizes))
        right = result["data"] == cells[at].as_unsigned()
        if config.framed:
            right &= result["last"] == (at == len(cells) - 1)
        estimate = self._noise(cells, at, case)
        if estimate is None:
            return right & (result["user"] == 0)
        noise = estimate if config.no_noise else self.samples(result["user"][1:])[0]
        factor = case.settings.get("cfg_scale", config.factor.q)
        threshold = noise + factor if config.detector == "log" else noise * factor
        detect = self.samples(result["data"])[0] << config.factor.frac > threshold
        if config.peaks:
            detect &= self._is_peak(cells, at, case.frame[at][-1])
        return right & (noise == estimate) & (result["user"][0] == detect)

    def _sides(self, sizes: Sizes) -> tuple[int, int]:
        return sizes.get("cfg_train", self.config.train), sizes.get("cfg_guard", self.config.guard)

    def _noise(self, cells: list[Expression], at: int, case: Case) -> Expression | None:
        config, (train, guard) = self.config, self._sides(case.sizes)
        k = case.settings.get("cfg_k", config.rank)

        def statistic(members: list[Expression], k: Expression) -> Expression:
            if config.ranked:
                return self.counters.of_rank(members, k - 1)
            return total(members) // len(members)

        reach = range(guard + 1, guard + train + 1)
        sides = [
            [cells[(at + sign * step) % len(cells)] for step in reach]
            for sign in (-1, 1)
            if self.circle or 0 <= at + sign * reach[-1] < len(cells)
        ]
        if len(sides) == 1 and config.edge == "side":
            return statistic(sides[0], (k + 1) >> 1 if config.method == "os" else k)
        if len(sides) < 2:
            return None
        if config.method in ("os", "ca"):
            return statistic(sides[0] + sides[1], k)
        lagging, leading = (statistic(side, k) for side in sides)
        return Mux((lagging > leading) == (config.method in ("osgo", "go")), lagging, leading)

    def _is_peak(self, cells: list[Expression], at: int, rose: Expression) -> Expression:
        cell = cells[at]
        if not self.circle:
            return rose & (cell > cells[at + 1]) if at + 1 < len(cells) else rose
        rose = Const(0)
        for other in cells[at + 1 :] + cells[:at]:  # The nearest one before the cell decides.
            rose = Mux(other == cell, rose, other < cell)
        return rose & (cell > cells[(at + 1) % len(cells)])
