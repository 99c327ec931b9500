"""The detector for maps: the image filter's lines and window, with the detector's threshold."""

import dataclasses
from collections.abc import Mapping

from amaranth import Module, Value

from ...golden.configs.cfar2d import Cfar2dConfig
from ..base.core import Core
from ..base.pipeline import Pipeline
from ..base.stage import Fields, Stage
from ..cfar.counted import Verdict
from ..cfar.facts import detector_facts, rate_notes
from ..cfar.threshold import Rule, Scale, Threshold, rule_of
from ..median2d.raster import Raster
from ..stages.iq import iq_to_cell
from ..stages.order import to_keys
from .branches import SideBySide
from .centre import CellUnderTest, MapPeaks
from .entry import MapRaster, SettingsAsFields, WrapLines
from .lines import Column, SomeLines
from .listing import MapListing
from .ranks import BeatenReferences, RankedReference
from .sums import WindowMean


class Cfar2d(Core):
    """Tests each cell of a map against the cells around it: `golden.cfar2d_detect` in hardware.

    The window takes one step for each cell. Under `os` it counts the reference cells that the cell
    beats, or selects the k-th smallest if the noise is wanted; `ca` keeps running sums both ways.

    Counting takes about 10 clocks and a logic cell for each bit of the window; a selection 1 to 4
    clocks for each bit of a cell, and several times the logic; `ca` about 15 clocks, and logic
    that hardly grows. Memory is the window's lines times the line width.
    """

    def __init__(self, config: Cfar2dConfig) -> None:
        bits, padding, (above, beside) = config.ports.input.data_bits, config.padding, config.reach
        ports = {setting.name: setting.width for setting in config.run_time_settings}
        # The line buffers need idle clocks after a line of one or two cells. A list can do without
        # them if the window is wider than such a line, because none of its cells is then tested.
        rests = above > 0 and not (config.list and beside)
        raster = Raster(bits, 1, config.padded_width, config.flushed_lines, rests)
        steps = MapRaster(raster, config.run_time_settings[1:], marks_final=config.list)
        test = _test(config, {**steps.gives, "data": config.cell_width})
        if config.list:
            test = MapListing(
                test, config.reach, padding, config.line_width, config.signed, config.chip
            )
        stages = Pipeline(
            raster.takes,
            list(test.gives),
            encode=None if config.iq else to_keys(config.ports.input),
            settings=SettingsAsFields(ports),
            wrap=WrapLines(bits, padding, config.line_width, ports, config.chip)
            if padding
            else None,
            raster=steps,
            iq=iq_to_cell(config.law, config.chip) if config.iq else None,
            test=test,
        )
        super().__init__(config, stages)
        self.facts |= detector_facts(config)
        self.notes += rate_notes(config)

    def read_settings(self, m: Module, ports: Mapping[str, Value]) -> Mapping[str, Value]:
        return {each.name: ports[each.port] for each in self.config.run_time_settings}


def _test(config: Cfar2dConfig, steps: Fields) -> Stage:
    """From the window's steps to the cells and their verdicts."""
    width, family, reach = config.cell_width, config.chip, config.reach
    rule = dataclasses.replace(rule_of(config), travels=True)
    estimate = _estimator(config, rule)
    counts = isinstance(estimate, BeatenReferences)
    peaks = MapPeaks(width, reach, family) if config.peaks else None
    middle = peaks.ages if peaks else [reach[0]]
    # A list needs only the tested cells, and the padding of a wrapped line never comes out.
    across = "valid" if config.list else "pass"
    borders = across, "valid" if config.padding else across
    held = {name: steps[name] for name in ("k", "scale") if name in steps}

    rows, words = len(config.footprint), config.padded_width
    # A run-time multiplier stands before the line buffers, so that one serves all lines.
    scale = Scale(rule) if counts and config.runtime else None
    if isinstance(estimate, WindowMean):
        lines: Stage = SomeLines(width, [*middle, *estimate.ages], words)
    elif scale:
        levels = Column("level", scale.bits, rows, words, across)
        lines = SideBySide(family, held, levels, cells=SomeLines(width, middle, words))
    else:
        lines = SideBySide(family, held, Column("data", width, rows, words, across))
    centre = CellUnderTest(
        width, reach, borders, estimate.latency, family, counts_lines=not config.ranked
    )
    carried = {"scale": rule.scale_bits} if config.runtime and not counts else {}
    return Pipeline(
        steps,
        ["data", "last", "start", "detect"] + ["noise"] * (not config.no_noise),
        scale=scale,
        lines=lines,
        window=SideBySide(family, carried, centre, estimate=estimate, peaks=peaks),
        threshold=Verdict(rule, config.peaks) if counts else Threshold(rule, config.peaks),
    )


def _estimator(config: Cfar2dConfig, rule: Rule) -> Stage:
    """The stage that looks at the reference cells."""
    k = None if config.runtime else config.rank
    if not config.ranked:
        return WindowMean(config.cell_width, config.footprint, config.padded_width, config.chip)
    if config.no_noise:
        return BeatenReferences(rule, config.footprint, k)
    return RankedReference(config.cell_width, config.footprint, k, config.chip)
