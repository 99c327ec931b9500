"""`analyze smooth`: the double smoother."""

import argparse
from pathlib import Path

import numpy as np

from ...golden.analysis.running import MAX_WINDOW
from ...golden.analysis.smooth import double_smooth, smooth
from ...golden.errors import require_range
from ...host.plots import BLUE, GREY, ORANGE, figure, plot_signal
from ..files import is_memory
from ..parser import Parser
from .answer import Answer, listing
from .inputs import add_output, add_signal_options, add_window, read_signal, write_signal


def add_options(parser: Parser) -> None:
    add_window(parser, 3, "samples in the median's window")
    add_output(parser, "the smoothed signal")
    add_signal_options(parser)


def analyze(args: argparse.Namespace) -> Answer:
    require_range("--window", args.window, 1, MAX_WINDOW)
    recording = read_signal(args)
    signal = recording.values
    once, twice = smooth(signal, args.window), double_smooth(signal, args.window)
    rough_once, rough = (float(np.sqrt(np.mean((signal - each) ** 2))) for each in (once, twice))
    text = (
        f"S is a median of {args.window} and a 3-point Hanning window.\n"
        f"S(x) takes out {rough_once:.4g} rms, and S(x) + S(x - S(x)) takes out {rough:.4g}.\n"
        f"Output: {listing(twice, '{:.6g}'.format)}"
    )
    data = {"window": args.window, "removed_rms": rough, "single": once, "output": twice}

    def plot(path: Path) -> None:
        with figure(path, 2, size=(9, 4.5), sharex=True, height_ratios=(2, 1)) as (drawing, axes):
            top, bottom = axes
            plot_signal(top, signal, color=GREY, label="input x")
            plot_signal(top, once, color=ORANGE, label="S(x)")
            plot_signal(top, twice, color=BLUE, label="S(x) + S(x - S(x))")
            top.set(title=f"Double smoother at window {args.window}", ylabel=recording.name)
            plot_signal(bottom, twice - once, color=BLUE)
            bottom.set(title="What the second smoothing puts back", xlabel="sample")
            drawing.legend(loc="outside lower center", ncols=3)

    def save(path: Path) -> None:
        as_counts = (path.suffix.lower() == ".wav" or is_memory(path)) and signal.dtype.kind != "f"
        counts = twice.round().clip(signal.min(), signal.max()).astype(signal.dtype)
        write_signal(path, counts if as_counts else twice, recording)

    return Answer(text, data, plot, save)
