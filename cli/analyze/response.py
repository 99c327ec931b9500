"""`analyze response`: impulse, step and frequency response, and the subtracted spectrum."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from ...golden.analysis import response
from ...golden.analysis.response import FILTERS, WAVEFORMS, Response, SubtractedSpectrum
from ...golden.errors import Refusal, require_range
from ...host.plots import BLUE, GREY, ORANGE, figure
from ..options import value_reader
from ..parser import Parser
from .answer import Answer, table
from .inputs import add_signal_options, add_window, read_signal

TEST_SAMPLES = 1 << 16
COLOURS = {"median": BLUE, "average": ORANGE}


def add_options(parser: Parser) -> None:
    add_window(parser, 5, "samples in the window")
    parser.add_argument(
        "--frequency",
        type=value_reader(float),
        metavar="F",
        help="of the waves whose spectra are shown, in cycles per sample (default: 0.25 / N)",
    )
    add_signal_options(parser, without="spectra are of the three waves")


def analyze(args: argparse.Namespace) -> Answer:
    window = args.window
    require_range("--window", window, 1, response.MAX_WINDOW)
    if args.input is None:
        frequency = 0.25 / window if args.frequency is None else args.frequency
        inputs = {name: response.wave(name, frequency, TEST_SAMPLES) for name in WAVEFORMS}
        where = f"at {frequency:.3g} cycles per sample"
    elif args.frequency is None:
        inputs, where = {"recording": read_signal(args).values}, f"of {args.input}"
    else:
        raise Refusal("--frequency is for the test waves: drop it, or drop the input file")
    spectra = {name: response.subtracted_spectrum(each, window) for name, each in inputs.items()}
    found = response.filter_response(window)
    cutoffs = {wave: {name: found.cutoff(wave, name) for name in FILTERS} for wave in WAVEFORMS}

    figures: dict[str, list[float | None]] = {
        "impulse: peak that is left": [found.impulse[name].max() for name in FILTERS],
        "step: samples on the slope": [
            int(np.sum(abs(found.step[n] - 0.5) < 0.5 - 1e-9)) for n in FILTERS
        ],
    }
    for wave in WAVEFORMS:
        figures[f"{wave}: -3 dB at, cycles per sample"] = list(cutoffs[wave].values())
    figures["sine: largest third harmonic"] = [
        sweep.harmonics[3].max().round(6) for sweep in found.sweeps["sine"].values()
    ]
    for source, spectrum in spectra.items():
        figures[f"{source}: share of power subtracted"] = list(spectrum.power_share.values())
    rows = [(k, *("-" if x is None else f"{x:.3g}" for x in row)) for k, row in figures.items()]
    text = f"{table((f'window {window}', *FILTERS), rows)}\nSubtracted power is that {where}."
    data = {"window": window, **vars(found), "cutoffs": cutoffs, "spectra": spectra}
    return Answer(text, data, lambda path: _plot(path, found, spectra, window))


def _plot(path: Path, found: Response, spectra: dict[str, SubtractedSpectrum], window: int) -> None:
    with figure(path, 4, 3, size=(11, 8.5)) as (drawing, (times, gains, harmonics, subtracted)):
        for panel, kind, outputs in zip(
            times[:2], ("Impulse", "Step"), (found.impulse, found.step), strict=True
        ):
            for name, output in outputs.items():
                time = np.arange(len(output)) - len(output) // 2
                panel.plot(time, output, ".-" if window < 32 else "-", color=COLOURS[name])
            panel.set(title=f"{kind} response at window {window}", xlabel="sample")
        for gain, harmonic, (wave, sweeps) in zip(
            gains, harmonics, found.sweeps.items(), strict=True
        ):
            for name, sweep in sweeps.items():
                gain.plot(found.frequencies, sweep.gain, color=COLOURS[name])
                for order, style in ((3, "-"), (5, ":")):
                    heights = sweep.harmonics[order]
                    harmonic.plot(found.frequencies, heights, style, color=COLOURS[name])
            gain.set(title=f"Gain for a {wave}", xlabel="cycles per sample")
            harmonic.set(title="Its harmonics: third, and fifth dotted", xlabel="cycles per sample")
        for panel, (source, spectrum) in zip(subtracted, spectra.items(), strict=False):
            highest = 12 * spectrum.frequencies[spectrum.input.argmax()]
            _draw_spectrum(
                panel, spectrum, highest if source in WAVEFORMS and 0 < highest < 0.5 else 0.5
            )
            panel.set(
                title=f"Subtracted from the {source}", xlabel="cycles per sample", ylabel="dB"
            )
        times[2].legend(*subtracted[0].get_legend_handles_labels(), loc="center")
        times[2].axis("off")
        if len(spectra) == 1:
            for panel in subtracted[1:]:
                panel.remove()
            subtracted[0].set_subplotspec(subtracted[0].get_gridspec()[3, :])
        drawing.align_ylabels()


def _draw_spectrum(panel: Any, spectrum: SubtractedSpectrum, highest: float) -> None:
    peak = spectrum.input.max() or 1
    for name, amplitudes in {"input": spectrum.input, **spectrum.subtracted}.items():
        decibels = 20 * np.log10(np.maximum(amplitudes / peak, 1e-6))
        style = {"color": COLOURS.get(name, GREY), "linewidth": 2 if name == "input" else 0.9}
        panel.plot(spectrum.frequencies, decibels, label=name, **style)
    panel.set(xlim=(0, highest), ylim=(-80, 5))
