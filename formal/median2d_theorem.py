"""What is proved of the image filter for all time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..golden.configs.median2d import Median2dConfig
from ..hdl.lemmas import order
from ..hdl.lemmas.language import Clock, Fact, Steps, lemma
from ..hdl.lemmas.logic import Word, every, some
from ..hdl.lemmas.scan import REST, Scan
from ..hdl.median2d.invariants import LinesLink, RasterLink, WindowLink
from ..hdl.median2d.selection import choose_selection
from ..hdl.median2d.selection_invariants import NetworkLink
from .theorem import Ports, Theorem


def median2d_theorem(config: Median2dConfig) -> type[Theorem] | None:
    """The theorem for a configuration, if all of its stages have invariants."""
    plain = config.pixels == config.stride == 1 and config.defects is None
    if not plain or config.separable or config.shape != "square" or 1 in config.sides:
        return None
    kernel = choose_selection(*config.rankings[0], config.width, 1, config.chip)
    padded = config.border not in ("pass", "valid")
    return Median2dTheorem if padded and kernel.name == "network" else None


class Median2dTheorem(Theorem):
    """Each window that a `Scan` shows gives an output `latency` clocks after its step."""

    def __init__(self, config: Median2dConfig, ports: Ports, core: Any) -> None:
        super().__init__(config, ports, core)
        scan = self._scan = Scan(config, ports.take, ports.offered)
        self._late, self._waits = ports.latency - 1, range(scan.beside + 1)
        self.patience = scan.above * (scan.longest + REST) + REST + scan.beside + ports.latency
        self.statement = (
            "each pixel is the one of the right rank, by counting, with tuser and tlast in place, "
            f"in well-formed frames of any height and of up to {config.line_width} pixels a line"
        )
        stages = core.datapath.stages
        RasterLink(scan, stages["raster"])
        window = self._window = WindowLink(scan, stages["window"], LinesLink(scan, stages["lines"]))
        data, kernel = stages["window"].o.payload.data, stages["window"].kernels["data"]
        self._results = [data[n * config.width :][: config.width] for n in range(config.channels)]
        self._selections = [NetworkLink(window, kernel, n) for n in range(config.channels)]

    def goals(self, t: Clock) -> Iterator[Fact]:
        yield from (self._takes(t), self._gives(t))
        limit = t.graph.word("limit", self.config.width + 1)
        for channel in range(self.config.channels):
            yield from (self._ranks(t, wait, channel, limit) for wait in self._waits)

    def covered(self, t: Clock) -> Word:
        scan, then = self._scan, t - self._late
        now = scan.at(then)
        is_inside = (now.lines > 2 * scan.above) & (now.below == 0)
        is_inside &= now.index >= min(2 * scan.beside, scan.longest - 1)
        return now.sound & is_inside & some(scan.due(then, wait) for wait in self._waits)

    @lemma()
    def _takes(self, t: Clock) -> Word:
        return self._scan.at(t).sound.implies(t[self.ports.ready] == self._scan.ready(t))

    @lemma()
    def _gives(self, t: Clock) -> Steps:
        scan, given, then = self._scan, self.ports.given, t - self._late
        rules = [t[self.ports.give] == some(scan.due(then, wait) for wait in self._waits)]
        for wait in self._waits:
            step = scan.at(then - wait)
            starts = (step.lines == scan.above + 1) & (step.index == scan.beside - wait)
            flags = (t[given["user"]] == starts) & (t[given["last"]] == (wait == scan.beside))
            rules.append(scan.due(then, wait).implies(flags))
        yield scan.at(then).sound.implies(every(rules))
        yield from self._window.lately(then, scan.beside + 2)

    @lemma(hiding=order.BOTH)
    def _ranks(self, t: Clock, wait: int, channel: int, limit: Word) -> Steps:
        scan, then = self._scan, t - self._late
        ((footprint, rank),), window = self.config.rankings, scan.window(then, wait, channel)
        members = [window[x][y] for x, y in np.argwhere(footprint.T).tolist()]
        result = scan.sample(scan.ordered(t[self.ports.given["data"]]), channel)
        is_due = scan.at(then).sound & scan.due(then, wait)
        yield is_due.implies(order.has_rank(result, members, rank, limit))
        yield from self._selections[channel].selects(t, wait, self._results[channel], limit)
