"""Lays out a block diagram of a core's stages, from the input at the top to the output below."""

import inspect
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from amaranth import Shape

from ...hdl.base.pipeline import Pipeline
from ...hdl.base.stage import Fields, Stage, Wrapper
from ...hdl.cfar2d.branches import SideBySide
from ..files import count_of

# In pixels. The width is that of an A4 or letter page within its margins.
WIDTH, LINE_HEIGHT, PADDING = 680, 14, 8
LETTER_WIDTH = 6.2  # A little over the mean of the 11-pixel fonts that browsers fall back on.


class Box(NamedTuple):
    """One stage. A `group` is drawn around the stages within it."""

    x: float
    y: float
    width: float
    height: float
    group: bool


class Label(NamedTuple):
    """A line of text. Its `kind` is a CSS class: `title`, `clocks`, `about` or `fields`."""

    x: float
    y: float
    text: str
    kind: str


class Arrow(NamedTuple):
    """It points straight down."""

    x: float
    top: float
    bottom: float


@dataclass
class BlockDiagram:
    """The shapes that the page's template draws."""

    boxes: list[Box] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    width: float = WIDTH
    height: float = 0

    @classmethod
    def of(cls, datapath: Stage, source: str, sink: str) -> "BlockDiagram":
        """`source` and `sink` name the two streams."""
        diagram, left, width = cls(), 1, WIDTH - 2  # Leaves room for the boxes' outlines.
        y = diagram._text([source], "title", left + PADDING, 0)
        y = diagram._in_a_row("datapath", datapath, left, y + PADDING / 2, width)
        y = diagram._arrow(datapath.gives, left, y, width)
        diagram.height = diagram._text([sink], "title", left + PADDING, y) + PADDING
        return diagram

    def _in_a_row(self, name: str, stage: Stage, x: float, y: float, width: float) -> float:
        """Draw a stage, or all of a pipeline's. Like the methods below, returns the lowest `y`."""
        for label, each in _flattened(name, stage):
            y = self._box(label, each, x, self._arrow(each.takes, x, y, width), width)
        return y

    def _box(self, name: str, stage: Stage, x: float, top: float, width: float) -> float:
        inside, inner_width = x + PADDING, width - 2 * PADDING
        branches = _branches(stage)
        clocks = count_of(stage.latency, "clock") + " in all" * bool(branches)
        clocks += f", interval {stage.interval:,}" * (stage.interval > 1)
        title = f"{name}: {type(stage).__name__}".removeprefix(": ")
        y = self._text([title], "title", inside, top + PADDING / 2)
        if len(title + clocks) + 4 > inner_width / LETTER_WIDTH:
            y += LINE_HEIGHT
        self._text([clocks], "clocks", inside + inner_width, y - LINE_HEIGHT)
        summary = summary_of(stage).replace("`", "")
        y = self._text(_wrapped(summary, inner_width), "about", inside, y)
        if branches:
            step = (inner_width + PADDING) / len(branches)
            y = PADDING / 2 + max(
                self._in_a_row(label, each, inside + place * step, y + PADDING / 2, step - PADDING)
                for place, (label, each) in enumerate(branches.items())
            )
        self.boxes.insert(0, Box(x, top, width, y + PADDING - top, bool(branches)))
        return y + PADDING

    def _arrow(self, fields: Fields, x: float, top: float, width: float) -> float:
        """An arrow, beside the fields that are read at its head."""
        bits = {name: Shape.cast(shape).width for name, shape in fields.items()}
        names = [name if count == 1 else f"{name}/{count}" for name, count in bits.items()]
        lines = _wrapped(", ".join(names), width - 4 * PADDING) or [""]
        bottom = self._text(lines, "fields", x + 4 * PADDING, top + 1) + PADDING / 2 + 1
        self.arrows.append(Arrow(x + 3 * PADDING, top, bottom))
        return bottom

    def _text(self, lines: list[str], kind: str, x: float, y: float) -> float:
        for line in lines:
            y += LINE_HEIGHT
            self.labels.append(Label(x, y - 1, line, kind))
        return y


def summary_of(documented: object) -> str:
    """The first paragraph of its class's docstring."""
    return (inspect.getdoc(type(documented)) or "").partition("\n\n")[0]


def _flattened(name: str, stage: Stage) -> Iterator[tuple[str, Stage]]:
    """A pipeline's stages in order, through any pipelines within it; or else the stage itself."""
    if isinstance(stage, Pipeline):
        for label, each in stage.stages.items():
            yield from _flattened(label, each)
    else:
        yield name, stage


def _branches(stage: Stage) -> dict[str, Stage]:
    """The stages within a stage that each get its input."""
    if isinstance(stage, Wrapper):
        return {"": stage.inner}
    return stage.stages if isinstance(stage, SideBySide) else {}


def _wrapped(text: str, width: float) -> list[str]:
    return textwrap.wrap(text, max(int(width / LETTER_WIDTH), 1))
