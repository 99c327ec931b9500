"""`analyze window`: what each window removes and keeps, and the one to build."""

import argparse
import dataclasses
from pathlib import Path
from typing import Any

from ...golden.analysis.outliers import BORDER, choose_hampel
from ...golden.analysis.running import half_window, running_rank
from ...golden.analysis.window import WINDOWS, WindowAdvice, choose_window
from ...golden.configs.hampel import HampelConfig
from ...golden.configs.median import MedianConfig
from ...golden.windows import Samples
from ...host.plots import BLUE, GREEN, GREY, ORANGE, figure, plot_signal
from ..files import Quantised, Recording, quantise
from ..options import comma_list, value_reader
from ..parser import Parser
from .answer import Answer, counted, table
from .inputs import add_signal_options, pick_frame, read_frames

HEADER = (
    "window",
    "removes",
    "spikes left",
    "changed",
    "removed rms",
    "removed peak",
    "range kept",
    "error",
)


def add_options(parser: Parser) -> None:
    parser.add_argument(
        "--window",
        type=comma_list(value_reader(int)),
        default=WINDOWS,
        metavar="N,...",
        help=f"the odd sizes to try (default: {','.join(map(str, WINDOWS))})",
    )
    parser.add_argument(
        "--keep",
        type=value_reader(int),
        metavar="M",
        help="pulses of M samples or more are signal (default: judged from the data)",
    )
    add_signal_options(parser)


def analyze(args: argparse.Namespace) -> Answer:
    for window in args.window:
        half_window(window)
    whole = read_frames(args, every_frame=True)  # The core must be wide enough for all frames.
    recording = pick_frame(whole, args, args.frame or 0)
    advice = choose_window(recording.values, args.window, args.keep)
    counts = quantise(whole.values)
    config = MedianConfig(window=advice.recommended, width=counts.width, signed=counts.signed)
    command = " ".join(["rankcore generate", *config.arguments(), "-o median.v"])
    frame = dataclasses.replace(whole, values=counts.samples).frames[args.frame or 0]
    hampel_lines, hampel = _hampel(frame, counts, advice)
    rows = [
        (
            f"{effect.window}{' *' * (effect.window == advice.recommended)}",
            f"<= {effect.removes_width}",
            f"{effect.spikes_left:,}",
            f"{effect.changed_share:.1%}",
            f"{effect.removed_rms:.4g}",
            f"{effect.removed_peak:.4g}",
            f"{effect.minimum:.6g} to {effect.maximum:.6g}",
            f"{effect.prediction_error:.4g}",
        )
        for effect in advice.effects
    ]
    found = f"{counted(len(advice.spikes), 'spike')} in {counted(len(recording.values), 'sample')}."
    if advice.keep:
        found += f" Pulses of {advice.keep:,} samples or more count as signal; --keep changes that."
    lines = [
        found,
        table(HEADER, rows),
        "removes: pulse width in samples. error: of a sample predicted from its neighbours.",
        *hampel_lines,
        f"Recommended: window {advice.recommended}, {advice.reason}.",
        *counts.notes,
        command,
    ]
    data = {
        "recommended": advice.recommended,
        "reason": advice.reason,
        "command": command,
        "spikes": len(advice.spikes),
        "keep": advice.keep,
        "windows": advice.effects,
        "hampel": hampel,
    }
    return Answer("\n".join(lines), data, lambda path: _plot(path, recording, advice))


def _hampel(
    frame: Samples, counts: Quantised, advice: WindowAdvice
) -> tuple[list[str], dict[str, Any] | None]:
    """The lines and the data about a Hampel filter, if one would serve better."""
    if not (better := choose_hampel(frame, advice)):
        return [], None
    config = HampelConfig(
        window=better.window,
        floor=better.floor,
        border=BORDER,
        width=counts.width,
        signed=counts.signed,
    )
    command = " ".join(["rankcore generate", *config.arguments(), "-o hampel.v"])
    why = (
        f"A Hampel filter removes as many spikes, and changes {better.changed_share:.1%} of the "
        f"good samples where the median changes {better.median_changed_share:.1%}. It is larger:"
    )
    return [why, f"  {command}"], dataclasses.asdict(better) | {"command": command}


def _plot(path: Path, recording: Recording, advice: WindowAdvice) -> None:
    windows = [effect.window for effect in advice.effects]
    with figure(path, 2, 3, size=(10, 5.2), height_ratios=(3, 2)) as (drawing, (top, bottom)):
        for panel in top:
            panel.remove()
        signal = drawing.add_subplot(top[0].get_gridspec()[0, :])
        plot_signal(signal, recording.values, color=GREY)
        plot_signal(signal, running_rank(recording.values, advice.recommended), color=BLUE)
        title = f"Input, and output at the recommended window {advice.recommended}"
        signal.set(title=title, xlabel="sample", ylabel=recording.name)
        curves = {
            "Spikes left": ([effect.spikes_left for effect in advice.effects], ORANGE),
            "Removed, rms": ([effect.removed_rms for effect in advice.effects], BLUE),
            "Prediction error": ([effect.prediction_error for effect in advice.effects], GREEN),
        }
        for panel, (name, (values, colour)) in zip(bottom, curves.items(), strict=True):
            panel.plot(windows, values, ".-", color=colour)
            panel.axvline(advice.recommended, color=GREY, linestyle="--")
            panel.set(title=name, xlabel="window", ylim=(0, None))
