"""What both detectors do with a cell and its reference cells."""

from collections.abc import Sequence
from typing import Generic, TypeVar

from ...golden.cfar_rates import RANKED
from ...golden.configs.detector import DetectorConfig
from ...golden.logic import SUM, Time, Word, total
from .base import Spec, Witnesses

Config = TypeVar("Config", bound=DetectorConfig)

#: What each `--detector` makes of I and Q.
CELLS = {"square": "power", "linear": "magnitude", "log": "model's logarithm"}


class Detector(Spec[Config], Generic[Config]):
    def claim(self, scope: str) -> str:
        config = self.config
        noise = "the cell of the right rank, by counting" if config.ranked else "the right mean"
        noise = "that of the method on cfg_method" if config.method == "any" else noise
        sideband = " and its own sideband" * ("sideband" in self.transfers.offered)
        return (
            f"each cell is the {CELLS[config.detector]} of its I and Q, " * config.iq
            + f"each noise estimate is {noise}, and " * (not config.no_noise)
            + f"each cell comes out with the right verdict{sideband}, {scope}"
            + ", for all settings" * config.runtime
        )

    def k(self, t: Time) -> Word:
        return self.setting(t, "k", self.config.rank)

    def scale(self, t: Time) -> Word:
        return self.setting(t, "scale", self.config.factor.q)

    def estimate(
        self, method: str, witnesses: Witnesses, cells: Sequence[Word], among: Word, k: Word
    ) -> Word:
        """The k-th smallest, or the mean rounded down, of the cells that have a bit in `among`."""
        if method in RANKED:
            return witnesses.of_rank(cells, k.less_by(1), among)
        added = among.graph.constant(0, len(cells[0]) + len(cells).bit_length())
        for cell, counts in zip(cells, among, strict=True):
            added = (added + counts.choose(cell, 0))[: len(added)]
        return divmod(added, total(among))[0][: len(cells[0])]

    def beats(self, cell: Word, noise: Word, scale: Word) -> Word:
        """`cell * 2**scale_frac > noise * scale`; or under `log`, `cell > noise + scale`."""
        # A list's lemmas ask for the same products very often, so the graph keeps them.
        key, known = (self, cell.bits, noise.bits, scale.bits), cell.graph.known
        if key not in known:
            known[key] = self._beats(cell, noise, scale)
        return known[key]

    def _beats(self, cell: Word, noise: Word, scale: Word) -> Word:
        frac, signed = self.config.factor.frac, self.config.ports.output.sample.signed
        bits = len(cell) + max(len(scale), frac) + 2  # Enough for either side, and for a sign.
        x, y = (self.samples(key).resized(bits, signed) for key in (cell, noise))
        threshold = y + scale if self.config.detector == "log" else y * scale
        return (threshold[:bits] - (x << frac)[:bits])[bits - 1].cut(SUM)

    def verdict(self, tested: Word, cell: Word, noise: Word, detect: Word) -> dict[str, Word]:
        """A cell that is not tested is never detected, and its noise is 0."""
        fields = {"data": self.samples(cell), "detect": tested & detect}
        if not self.config.no_noise:
            fields["noise"] = tested.choose(self.samples(noise), 0)
        return fields
