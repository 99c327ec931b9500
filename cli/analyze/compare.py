"""`analyze compare`: running, separable, FCMF, IMF and moving average, under noise."""

import argparse
from collections.abc import Mapping
from pathlib import Path

from ...golden.analysis import compare
from ...golden.analysis.compare import Score
from ...golden.analysis.running import half_window
from ...golden.windows import Samples
from ...host.plots import BLUE, GREY, figure, plot_signal
from ..files import is_image
from ..options import value_reader
from ..parser import Parser
from .answer import Answer, table
from .inputs import add_signal_options, add_window, limited, pick_frame, read_frames, read_grey

DRAWN_SAMPLES, DRAWN_PIXELS = 400, 200 * 200


def add_options(parser: Parser) -> None:
    add_window(parser, 5, "samples in the window or block, odd; N by N in an image")
    group = parser.add_argument_group("added noise")
    for flag, default, text in (
        ("--impulse", 0.1, "the share of samples that become impulses"),
        ("--gaussian", 0.05, "the deviation, as a share of the input's range"),
    ):
        group.add_argument(
            flag,
            type=value_reader(float),
            default=default,
            metavar="SHARE",
            help=f"{text} (default: {default})",
        )
    group.add_argument(
        "--seed", type=value_reader(int), default=0, metavar="N", help="(default: 0)"
    )
    add_signal_options(parser)


def analyze(args: argparse.Namespace) -> Answer:
    half_window(args.window, compare.MAX_SIGNAL_WINDOW)
    samples = _read(args)
    noise = {"impulse": args.impulse, "gaussian": args.gaussian, "seed": args.seed}
    scores = compare.compare_filters(samples, args.window, **noise)
    counted_on = compare.middle(samples).shape
    text = "\n".join(
        [
            f"Window {args.window} on {_size(samples.shape)} samples, with {args.impulse:.1%} "
            f"impulses or Gaussian noise of {args.gaussian:.1%} of the range.",
            _table(scores),
            f"passes: to a root or (to a cycle), on the middle {_size(counted_on)} samples; "
            f"- is neither in {compare.MAX_PASSES}.",
        ]
    )
    data = {"window": args.window, "shape": samples.shape, **noise, "scores": scores}

    def plot(path: Path) -> None:
        _plot(path, compare.noisy_versions(samples, **noise), scores, args.window)

    return Answer(text, data, plot)


def _read(args: argparse.Namespace) -> Samples:
    """An image, unless the input has one row or `--frame` picks one."""
    if is_image(args.input) and args.frame is None and args.column is None:
        return read_grey(args)
    recording = read_frames(args)
    if len(recording.frames) > 1 and args.frame is None:
        return limited(recording.values, args.input)
    return pick_frame(recording, args).values


def _size(shape: tuple[int, ...]) -> str:
    return " by ".join(f"{side:,}" for side in shape)


def _table(scores: list[Score]) -> str:
    header, rows = ["filter"], {score.filter: [score.filter] for score in scores}
    for noise in dict.fromkeys(score.noise for score in scores):
        header += [f"  {noise}: dB", "edges", "passes"]
    for score in scores:
        no_root = "-" if score.cycle_after is None else f"({score.cycle_after})"
        passes = no_root if score.passes is None else str(score.passes)
        rows[score.filter] += [f"{score.psnr:.1f}", f"{score.edge_preservation:.2f}", passes]
    return table(header, list(rows.values()))


def _plot(path: Path, versions: Mapping[str, Samples], scores: list[Score], window: int) -> None:
    clean = versions["clean"]
    count = DRAWN_PIXELS if clean.ndim == 2 else DRAWN_SAMPLES
    shape = len(versions), len(compare.FILTERS) + 1
    outputs = (
        out for noisy in versions.values() for _, out in compare.filtered_versions(noisy, window)
    )
    with figure(path, *shape, size=(12, 6.6), sharex=True, sharey=True) as (drawing, axes):
        for panel, score, output in zip(axes.flat, scores, outputs, strict=True):
            if clean.ndim == 2:
                panel.imshow(compare.middle(output, count), vmin=clean.min(), vmax=clean.max())
                panel.set(xticks=[], yticks=[])
            else:
                plot_signal(panel, compare.middle(clean, count), color=GREY)
                plot_signal(panel, compare.middle(output, count), color=BLUE, linewidth=0.8)
            panel.set_title(f"{score.filter}: {score.psnr:.1f} dB", size=10)
        for panel, noise in zip(axes[:, 0], versions, strict=True):
            panel.set_ylabel(noise)
        drawing.suptitle(
            f"Window {window}: the middle {_size(compare.middle(clean, count).shape)} samples"
        )
