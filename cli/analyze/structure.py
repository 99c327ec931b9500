"""`analyze structure`: neighbourhoods, edges, impulses and oscillations."""

import argparse
from pathlib import Path

import numpy as np

from ...golden.analysis.running import half_window
from ...golden.analysis.structure import KINDS, Structure, find_structure
from ...host.plots import BLUE, GREEN, GREY, ORANGE, PINK, envelope, figure, plot_signal
from ..files import Recording
from ..parser import Parser
from .answer import Answer, table
from .inputs import add_signal_options, add_window, read_signal

LISTED_STRETCHES = 12
COLOURS = dict(zip(KINDS, (BLUE, GREEN, ORANGE, PINK), strict=True))


def add_options(parser: Parser) -> None:
    add_window(parser, 3)
    add_signal_options(parser)


def analyze(args: argparse.Namespace) -> Answer:
    half_window(args.window)
    recording = read_signal(args)
    found = find_structure(recording.values, args.window)
    columns = found.kinds.tolist(), found.starts.tolist(), found.lengths.tolist()
    stretches = [(KINDS[kind], start, length) for kind, start, length in zip(*columns, strict=True)]
    totals = {
        name: {"stretches": len(lengths), "samples": lengths.sum()}
        for kind, name in enumerate(KINDS)
        for lengths in [found.lengths[found.kinds == kind]]
    }
    if len(stretches) <= LISTED_STRETCHES:
        overview = table(("stretch", "start", "length"), stretches)
    else:
        rows = [(name, *(f"{n:,}" for n in total.values())) for name, total in totals.items()]
        overview = table(("kind", "stretches", "samples"), rows)
    data = {
        "window": args.window,
        "is_root": found.is_root,
        "lomo": found.lomo,
        "largest_root_window": found.largest_root_window,
        "totals": totals,
        "stretches": [{"kind": k, "start": start, "length": n} for k, start, n in stretches],
    }
    text = f"{overview}\n{_verdict(found, args.window)}"
    return Answer(text, data, lambda path: _plot(path, recording, found, args.window))


def _verdict(found: Structure, window: int) -> str:
    if found.largest_root_window is None:
        return "The signal is monotonic, so it is a root of every window."
    return (
        f"The signal is LOMO({found.lomo}): every {found.lomo} successive samples are monotonic.\n"
        f"It is {'a' if found.is_root else 'not a'} root of window {window}; "
        f"the largest window that leaves it unchanged is {found.largest_root_window}."
    )


def _plot(path: Path, recording: Recording, found: Structure, window: int) -> None:
    signal = recording.values.astype(float)
    kinds = found.kinds.repeat(found.lengths)
    with figure(path, size=(9, 3.4)) as (drawing, axes):
        plot_signal(axes, signal, color=GREY, marker="")
        for kind, name in sorted(enumerate(KINDS), key=lambda each: -np.sum(kinds == each[0])):
            places = np.flatnonzero(kinds == kind)
            places = places[envelope(signal[places])]
            size = 6 if len(signal) <= 200 else 2
            axes.plot(places, signal[places], "o", markersize=size, color=COLOURS[name], label=name)
        axes.set(title=f"Structure at window {window}", xlabel="sample", ylabel=recording.name)
        drawing.legend(loc="outside lower center", ncols=len(KINDS), markerscale=6 / size)
