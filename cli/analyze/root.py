"""`analyze root`: the root signal, and the passes that lead to it."""

import argparse
from pathlib import Path

import numpy as np

from ...golden.analysis.root import find_root
from ...golden.analysis.running import half_window, running_rank
from ...host.plots import BLUE, GREY, ORANGE, figure, plot_signal
from ..parser import Parser
from .answer import Answer, counted, listing
from .inputs import add_output, add_signal_options, add_window, read_signal, write_signal


def add_options(parser: Parser) -> None:
    add_window(parser, 3)
    add_output(parser, "the root signal")
    add_signal_options(parser)


def analyze(args: argparse.Namespace) -> Answer:
    half_window(args.window)
    recording = read_signal(args)
    signal = recording.values
    root = find_root(signal, args.window)
    changed = np.count_nonzero(root.signal != signal)
    passes = counted(root.passes, "pass", "passes")
    text = (
        f"{passes} to the root at window {args.window}; the thesis's bound is {root.bound:,}.\n"
        f"The root differs from the input in {changed:,} of {counted(len(signal), 'sample')}.\n"
        f"Root: {listing(root.signal)}"
    )
    data = {
        "window": args.window,
        "passes": root.passes,
        "bound": root.bound,
        "changed": changed,
        "root": root.signal,
    }

    def plot(path: Path) -> None:
        with figure(path, 2, size=(9, 4.5), sharex=True, sharey=True) as (_, axes):
            panels = (
                ("After one pass", running_rank(signal, args.window), ORANGE),
                (f"The root, after {passes}", root.signal, BLUE),
            )
            for panel, (title, values, colour) in zip(axes, panels, strict=True):
                plot_signal(panel, signal, color=GREY)
                plot_signal(panel, values, color=colour)
                panel.set(title=f"{title} at window {args.window}", ylabel=recording.name)
            axes[-1].set_xlabel("sample")

    return Answer(text, data, plot, lambda path: write_signal(path, root.signal, recording))
