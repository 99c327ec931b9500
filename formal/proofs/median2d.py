"""How the image filter meets its specification, by way of the `Scan` that its stages follow."""

import functools
from collections.abc import Iterator
from typing import Any, cast

import numpy as np

from ...golden.configs.median2d import Median2dConfig
from ...golden.logic import Word, every, some
from ...hdl.lemmas import order
from ...hdl.lemmas.language import Clock, Fact, Steps, lemma
from ...hdl.median2d.core import Median2d
from ...hdl.median2d.invariants import LinesLink, RasterLink, WindowLink
from ...hdl.median2d.scan import REST, Scan
from ...hdl.median2d.selection import choose_selection
from ...hdl.median2d.selection_invariants import NetworkLink
from ..kernel.theorem import Derivation
from ..spec.base import witness
from ..spec.borders import PADDED
from ..spec.median2d import Median2dSpec
from ..spec.scoreboard import Prompt
from ..spec.video import Place
from .ranks import is_witness


def median2d_derivation(core: Median2d) -> type[Derivation] | None:
    config = cast(Median2dConfig, core.config)
    plain = config.pixels == config.stride == 1 and config.defects is None
    if not plain or config.separable or config.shape != "square" or 1 in config.sides:
        return None
    kernel = choose_selection(*config.rankings[0], config.width, 1, config.chip)
    return Median2dDerivation if config.border in PADDED and kernel.name == "network" else None


class Median2dDerivation:
    """Each window that the scan shows gives an output `latency` clocks after its step.

    The windows that overhang a line's end follow its last step, each after a longer `wait`.
    """

    def __init__(self, spec: Median2dSpec, core: Median2d) -> None:
        config, ports, stages = spec.config, spec.transfers, cast(Any, core.datapath).stages
        scan = self._scan = Scan(config, ports.take, ports.offered, spec.column, self._tracks)
        self._spec, self._config = spec, config
        self._lag, self._waits = core.latency - 1, range(scan.beside + 1)
        patience = scan.above * (scan.longest + REST) + REST + scan.beside + 1
        self.scoreboard = Prompt(spec, ports, self._lag, patience, reach=scan.beside)
        RasterLink(scan, stages["raster"])
        window = self._window = WindowLink(scan, stages["window"], LinesLink(scan, stages["lines"]))
        data, kernel = stages["window"].o.payload.data, stages["window"].kernels["data"]
        self._results = [data[n * config.width :][: config.width] for n in range(config.channels)]
        self._selections = [NetworkLink(window, kernel, n) for n in range(config.channels)]

    def facts(self, t: Clock) -> Iterator[Fact]:
        yield from (self._flows(t), self._gives(t), self._tracks(t - self._lag))
        yield from (self._matches(t, wait) for wait in self._waits)

    @lemma()
    def _tracks(self, t: Clock) -> Steps:
        """The specification stays at the frame's last input while the scan goes on below it."""
        scan, now, own = self._scan, self._scan.at(t), self._spec.at(t)
        begun = now.lines > 0
        below = begun.choose(now.below, 0)
        rules = [
            own.lines <= scan.most_lines,
            now.lines == (own.lines + below).at_most(scan.most_lines),
            (own.lines > 0) == begun,
            own.ended == (now.ended | (below > 0)),
            own.x == (below > 0).choose(now.final, now.index),
            own.final == now.final,
            own.left == begun.choose(now.left, 1),
        ]
        yield (own.legal == now.sound) & now.sound.implies(every(rules))
        yield from self._window.lately(t - 1, 0)

    @lemma()
    def _gives(self, t: Clock) -> Steps:
        scan, ports, then = self._scan, self._spec.transfers, t - self._lag
        rules = [t[ports.valid] == some(scan.due(then, wait) for wait in self._waits)]
        for wait in self._waits:
            step = scan.at(then - wait)
            starts = (step.lines == scan.above + 1) & (step.index == scan.beside - wait)
            flags = (
                t[ports.given["start"]] == starts,
                t[ports.given["last"]] == (wait == scan.beside),
            )
            rules.append(scan.due(then, wait).implies(every(flags)))
        yield scan.at(then).sound.implies(every(rules))
        yield from self._window.lately(then, scan.beside + 2)

    def _owed(self, t: Clock) -> Word:
        """The windows that the scan has yet to show for the inputs so far, or shows now."""
        scan, now = self._scan, self._scan.at(t)
        owed = scan.due(t, 0) & ~now.ended
        for wait in self._waits:
            rest = scan.at(t - wait).index.at_most(scan.beside - wait) + 1
            owed += self._overhangs(t, wait).choose(rest, 0)
        length, flushing = now.final + 1, self._is_closing(t)
        in_line = flushing & ~now.ended & (now.lines > scan.above)
        owed += in_line.choose(length.less_by((now.index + 1).less_by(scan.beside)), 0)
        for line in range(1, scan.above + 1):
            has_results = (now.below + line <= scan.above) & (now.lines + line > scan.above)
            owed += (flushing & has_results).choose(length, 0)
        return owed

    def _overhangs(self, t: Clock, wait: int) -> Word:
        return self._scan.flows(t, wait) & self._scan.at(t - wait).ended

    def _is_closing(self, t: Clock) -> Word:
        now = self._scan.at(t)
        return (now.lines > 0) & ((now.below > 0) | now.ended & (now.left == 1))

    @lemma()
    def _flows(self, t: Clock) -> Steps:
        """Each wait and the clocks that it has yet to last stay within the patience."""
        scan, board, then = self._scan, self.scoreboard, t - self._lag
        now, (idle, refused) = scan.at(then), board.at(t)
        lines = t.graph.constant(scan.above).less_by(now.below) * (scan.longest + REST)
        busy = lines + now.ended.choose(now.rest, now.final.less_by(now.index) + REST)
        busy = self._is_closing(then).choose(busy, now.rest)
        soonest = busy + (scan.beside + 1)
        for wait in self._waits:
            soonest = self._overhangs(then, wait).choose(scan.beside - wait, soonest)
        rules = [
            board.owed(t) == self._owed(then),
            board.fits(t) & board.progress(t),
            (refused + busy <= board.patience) & (idle + soonest <= board.patience),
            board.owes(t, 0) | (idle == 0),
        ]
        yield now.sound.implies(every(rules))
        yield from (self._flows(t - 1), self._gives(t - 1))
        yield from self._window.lately(then, scan.beside + 2)

    def _place(self, t: Clock, wait: int) -> Place:
        return self._spec.place(t - (self._lag + wait), self.scoreboard.later(t, wait)[1])

    def _columns(self, t: Clock, wait: int) -> list[Word]:
        """The `x` of each column of the specification's window."""
        spec, seen, place = self._spec, t - (self._lag + wait), self._place(t, wait)
        positions = (spec.across(seen, place, 0, n)[1] for n in range(self._config.sides[1]))
        return [spec.column_at(seen, position)[0] for position in positions]

    @lemma()
    def _placed(self, t: Clock, wait: int) -> Steps:
        """The oldest result owed stands for the centre of the window that the scan shows."""
        scan, then, place = self._scan, t - self._lag, self._place(t, wait)
        step, own = scan.at(then - wait), self._spec.at(then - wait)
        rules = [
            self.scoreboard.later(t, wait)[0],
            place.x + (scan.beside - wait) == step.index,
            place.x + place.right == own.x,
            place.down + step.below == scan.above,
        ]
        yield (scan.at(then).sound & scan.due(then, wait)).implies(every(rules))
        yield from (self._flows(t), *self._window.lately(then, scan.beside + 2))

    def _windows(self, t: Clock, wait: int, channel: int) -> tuple[list[Word], list[Word]]:
        """The members of the specification's window and of the scan's, column by column."""
        then, ((footprint, _),) = t - self._lag, self._config.rankings
        lines, _ = self._spec.window(then - wait, self._place(t, wait), 0, channel)
        shown = self._scan.window(then, wait, channel, self._columns(t, wait))
        places = np.argwhere(footprint.T).tolist()
        return [lines[y][x] for x, y in places], [shown[x][y] for x, y in places]

    @lemma()
    def _lists(self, t: Clock, wait: int) -> Steps:
        scan, then, given = self._scan, t - self._lag, self._spec.transfers.given
        marks = self._spec.framing(self._place(t, wait), self._spec.at(then - wait).ended)
        rules = [t[given[name]] == mark for name, mark in marks.items()]
        for right, x in enumerate(self._columns(t, wait), -scan.beside):
            outside, place = scan.source(then, wait, right)
            rules.append(outside | (place == x))
        for channel in range(self._config.channels):
            rules += [a == b for a, b in zip(*self._windows(t, wait, channel), strict=True)]
        yield (scan.at(then).sound & scan.due(then, wait)).implies(every(rules))
        yield from (self._placed(t, wait), self._gives(t), *self._window.lately(then, wait))

    @lemma(hiding=order.BOTH)
    def _matches(self, t: Clock, wait: int) -> Steps:
        scan, then, columns = self._scan, t - self._lag, self._columns(t, wait)
        yield (scan.at(then).sound & scan.due(then, wait)).implies(self.scoreboard.matches(t, wait))
        yield from (self._placed(t, wait), self._lists(t, wait))
        for channel, (link, result) in enumerate(zip(self._selections, self._results, strict=True)):
            members, samples = self._windows(t, wait, channel)
            yield from is_witness(
                witness(then - wait, channel, self._config.width),
                members,
                t[result],
                samples,
                functools.partial(link.selects, t, wait, result, columns),
            )
