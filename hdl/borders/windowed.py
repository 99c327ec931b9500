"""What every filter over a sliding window is: a border, then stages that see an endless stream."""

from collections.abc import Mapping, Sequence

from ..base.pipeline import Pipeline
from ..base.stage import Stage
from ..stages.basic import Keep
from ..stages.paced import Throttle
from ..stages.restart import OneFrameAtATime
from ..stages.sideband import CentreSideband, Sideband
from .base import Border, BorderSpec
from .bypassing import Skip
from .originals import HeldOriginals, Originals

Stages = Mapping[str, Stage | None]


class Windowed(Pipeline):
    """From frames of unsigned samples to one result for each window.

    The `ranking` stages, an engine among them, get every step of the padded frame as `data`, and
    may read the border's marks. Without a border they get the input, and must give `full`. The
    `finish` stages may also read `original`, the window's centre. Then the steps whose `keep` or
    `full` is low are dropped. The output has the fields `gives`, and `last` if there are frames.
    With bits of `sideband`, that field goes from each input to the output that is centred on it.
    """

    def __init__(
        self,
        spec: BorderSpec,
        border: Border | None,
        ranking: Stages,
        finish: Stages,
        gives: Sequence[str] = ("data",),
        sideband: int = 0,
    ) -> None:
        self.border, self.ranking = border, ranking
        takes = border.takes if border else {"data": spec.width * spec.lanes}
        marks, strobe = (border.gives, "keep") if border else (takes, "full")
        gives = [*gives, *["last"] * spec.framed]
        wanted = {*gives, strobe, *(f for stage in finish.values() if stage for f in stage.takes)}

        row = {name: stage for name, stage in ranking.items() if stage}
        if "repeat" in marks:
            row["engine"] = Skip(row["engine"])
        made = [field for stage in row.values() for field in stage.gives if field in wanted]
        ranked: Stage = Pipeline(marks, list(dict.fromkeys([*marks, *made])), **row)
        if "original" in wanted:
            ranked = (HeldOriginals if "repeat" in marks else Originals)(ranked, spec)
        throttle, lead = None, border.latency if border else 0
        if ranked.spacing > 1:
            throttle = Throttle(marks, ranked.spacing, not spec.framed, lead)
        stages: Stage = Pipeline(
            takes, [*gives, strobe], border=border, throttle=throttle, ranking=ranked, **finish
        )
        if sideband:
            stages, gives = _with_sideband(stages, sideband, spec, border), [*gives, "sideband"]

        #: With frames and run-time settings, the stage whose `reading` says when to read them.
        self.gate = OneFrameAtATime(stages) if spec.runtime and spec.framed else None
        keep = Keep({field: stages.gives[field] for field in gives}, strobe)
        super().__init__(stages.takes, gives, steps=self.gate or stages, keep=keep)


def _with_sideband(steps: Stage, bits: int, spec: BorderSpec, border: Border | None) -> Stage:
    if border is None or not border.pads:
        after, setting = (spec.window - 1) // 2, "after" if spec.runtime else None
        return CentreSideband(steps, bits, spec.family, after, spec.channels, setting)
    return Sideband(steps, bits, spec.family, border.waiting_rounds * spec.channels, spec.channels)
