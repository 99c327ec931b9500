"""`analyze matrix`: the median matrix and its column sums."""

import argparse
from pathlib import Path

import numpy as np

from ...golden.analysis.matrix import MedianMatrix, median_matrix
from ...golden.analysis.running import MAX_WINDOW
from ...golden.errors import require_range
from ...host.plots import BLUE, GREY, ORANGE, figure, plot_signal
from ..files import Recording
from ..parser import Parser
from .answer import Answer, listing
from .inputs import add_signal_options, add_window, read_signal

PRINTED_COLUMNS, DRAWN_ROWS = 24, 120


def add_options(parser: Parser) -> None:
    add_window(parser, 3, "samples in the window")
    add_signal_options(parser)


def analyze(args: argparse.Namespace) -> Answer:
    require_range("--window", args.window, 1, MAX_WINDOW)
    recording = read_signal(args)
    matrix = median_matrix(recording.values, args.window)
    sums = matrix.column_sums
    rows, length = matrix.shape
    lines = [f"The median matrix at window {args.window} is {rows:,} by {length:,}."]
    if length <= PRINTED_COLUMNS:
        columns = matrix.columns.tolist()
        lines += [" ".join(".1"[n == column] for n in range(length)) for column in columns]
    lines += [
        f"Column sums: {listing(sums)}",
        f"Samples that never come out: {np.sum(sums == 0):,}. The largest sum is {sums.max():,}.",
    ]
    data = {
        "window": args.window,
        "shape": matrix.shape,
        "columns": matrix.columns,
        "column_sums": sums,
    }
    return Answer("\n".join(lines), data, lambda path: _plot(path, recording, matrix, args.window))


def _plot(path: Path, recording: Recording, matrix: MedianMatrix, window: int) -> None:
    ones = matrix.columns[:DRAWN_ROWS]
    rows, length = np.arange(len(ones)), len(ones) + window - 1
    title = f"Median matrix at window {window}: the band is each row's window"
    if length < matrix.length:
        title += f" (first {len(ones)} rows)"
    with figure(path, 3, size=(8, 5.5), sharex=True, height_ratios=(1, 2, 1)) as (_, axes):
        signal, band, sums = axes
        plot_signal(signal, recording.values[:length], color=GREY)
        signal.set(title="Input", ylabel=recording.name)
        band.barh(rows, window, height=1, left=rows - 0.5, color=GREY, alpha=0.3)
        band.plot(ones, rows, "s", color=BLUE, markersize=max(2, min(7, 120 / len(ones))))
        band.set(title=title, ylabel="row", ylim=(len(ones) - 0.5, -0.5))
        used = np.flatnonzero(matrix.column_sums[:length])
        thickness = max(1, 300 / length)
        sums.vlines(used, 0, matrix.column_sums[used], color=ORANGE, linewidth=thickness)
        sums.set(title="Column sums", xlabel="sample", ylim=(0, None))
        for panel in (band, sums):
            panel.locator_params(integer=True)
