"""`analyze roots`: the number of root signals, their state diagram and their tree."""

import argparse
import math
from pathlib import Path

from ...golden.analysis.matrix import column_sum_patterns
from ...golden.analysis.roots import count_roots, count_states, list_roots, state_diagram
from ...host.plots import figure
from ..options import value_reader
from ..parser import Parser
from .answer import Answer, counted, long_integers
from .graphs import draw_states, draw_tree
from .inputs import add_window

#: Larger diagrams cannot be read, so the drawings are limited to these sizes.
DRAWN_WINDOW, DRAWN_LEVELS, DRAWN_STATES, DRAWN_LENGTH, DRAWN_LEAVES = 9, 4, 16, 10, 42


def add_options(parser: Parser) -> None:
    add_window(parser, 3)
    whole = value_reader(int)
    parser.add_argument(
        "--length", type=whole, default=10, metavar="L", help="samples in a signal (default: 10)"
    )
    parser.add_argument(
        "--levels", type=whole, default=2, metavar="Q", help="values of a sample (default: 2)"
    )


def analyze(args: argparse.Namespace) -> Answer:
    window, length, levels = args.window, args.length, args.levels
    count = count_roots(window, length, levels)
    states, bits = count_states(window, levels), math.log2(count) / length
    with long_integers():
        digits = str(count)
    text = (
        f"Roots of window {window} with {counted(length, 'sample')} "
        f"of {counted(levels, 'level')}: {digits}\n"
        f"That is {counted(len(digits), 'digit')}, from a machine of {counted(states, 'state')}.\n"
        f"A root carries {bits:.3f} bits per sample, and any signal {math.log2(levels):.3f}."
    )
    data = {
        "window": window,
        "length": length,
        "levels": levels,
        "states": states,
        "bits_per_sample": bits,
        "digits": len(digits),
        "count": count,
    }
    return Answer(text, data, lambda path: _plot(path, window, length, levels))


def _plot(path: Path, window: int, length: int, levels: int) -> None:
    window, levels = min(window, DRAWN_WINDOW), min(levels, DRAWN_LEVELS)
    while count_states(window, levels) > DRAWN_STATES:
        levels -= 1
    lengths = range(1, min(length, DRAWN_LENGTH) + 1)
    depth = max(n for n in lengths if count_roots(window, n, levels) <= DRAWN_LEAVES)
    patterns = column_sum_patterns(window, window, levels)
    for longer in lengths[window : window + 3]:
        if len(more := column_sum_patterns(window, longer, levels)) > DRAWN_LEAVES:
            break
        patterns = more
    roots = list_roots(window, depth, levels)

    layout = {"width_ratios": (1.3, 1, 1)}
    with figure(path, 1, 3, size=(12, 6), **layout) as (drawing, (states, tree, sums)):
        drawing.suptitle(f"Drawn for window {window} and {counted(levels, 'level')}")
        draw_states(states, state_diagram(window, levels))
        states.set_title("States: the level, and the samples since\nan unfinished rise ↑ or fall ↓")
        draw_tree(tree, roots)
        tree.set_title(f"{counted(len(roots), 'root')} of length {depth}")
        draw_tree(sums, [tuple(row) for row in patterns.tolist()])
        sums.set_title(f"Possible column sums at length {patterns.shape[1]}: {len(patterns)}")
