"""Drawings of state diagrams and trees."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...golden.analysis.roots import State
from ...host.plots import BLUE, COLOURS, GREY, ORANGE


def draw_states(axes: Any, diagram: Mapping[State, Sequence[State]]) -> None:
    """States on a circle, rising up its left side and falling down its right."""

    def around(state: State) -> tuple[int, int, int]:
        if state.trend < 0:
            return 1, -state.level, state.held
        return 0, state.level, state.held or len(diagram)

    turns = -0.25 - np.arange(len(diagram)) / len(diagram)
    points = np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])
    places = dict(zip(sorted(diagram, key=around), points, strict=True))
    arrow = {"arrowstyle": "-|>", "color": "#555555", "shrinkA": 15, "shrinkB": 15}
    for state, place in places.items():
        for after in diagram[state]:
            if after == state:
                axes.plot(*place * 1.17, "o", markersize=20, color="#555555", fillstyle="none")
            else:
                bent = {**arrow, "connectionstyle": "arc3,rad=0.1"}
                axes.annotate("", places[after], place, arrowprops=bent)
        label = f"{state.level}{' ↑↓'[state.trend]}{state.held}" if state.trend else state.level
        axes.plot(*place, "o", markersize=27, color=ORANGE if state.trend else BLUE)
        axes.text(*place, str(label), color="white", ha="center", va="center")
    axes.set(xlim=(-1.35, 1.35), ylim=(-1.35, 1.35), aspect="equal", anchor="N")
    axes.axis("off")


def draw_tree(axes: Any, paths: Sequence[tuple[int, ...]]) -> None:
    """Sorted sequences from left to right, with their common beginnings merged."""
    leaves = defaultdict(list)
    for row, path in enumerate(paths):
        for depth in range(len(path) + 1):
            leaves[path[:depth]].append(row)
    heights = {prefix: (rows[0] + rows[-1]) / 2 for prefix, rows in leaves.items()}
    for prefix, height in heights.items():
        if prefix:
            depth = len(prefix)
            axes.plot([depth - 1, depth], [heights[prefix[:-1]], height], color=GREY, zorder=1)
            axes.plot(depth, height, "o", markersize=9, color=COLOURS[prefix[-1] % len(COLOURS)])
            axes.text(depth, height, prefix[-1], color="white", ha="center", va="center", size=7)
    axes.set_ylim(len(paths), -1)
    axes.axis("off")
