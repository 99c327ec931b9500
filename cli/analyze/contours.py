"""`analyze contours`: faint contours in a noisy image, beside a Sobel filter."""

import argparse
from pathlib import Path

import numpy as np

from ...golden.analysis import contours
from ...golden.analysis.contours import Contours, Mask
from ...golden.analysis.running import half_window
from ...golden.errors import Refusal
from ...golden.windows import Samples
from ...host.plots import figure
from ..files import check_image_output, write_image
from ..options import value_reader
from ..parser import Parser
from .answer import Answer, table
from .inputs import add_file_options, add_output, add_window, read_grey

#: Each synthetic image's contrast in grey levels, and its share of impulses. `--plot` draws the
#: first.
SCENES = ((8, 0.1), (8, 0.3), (8, 0.0), (4, 0.1), (16, 0.1))


def add_options(parser: Parser) -> None:
    add_file_options(parser, "the method is scored on made images").add_argument(
        "--frame-length",
        type=value_reader(int),
        metavar="L",
        help="the length of a line, in a memory file or another run of samples",
    )
    add_window(parser, contours.DEFAULT_WINDOW, "the side of the median's square, odd")
    parser.add_argument(
        "--threshold",
        type=value_reader(float),
        default=contours.DEFAULT_THRESHOLD,
        metavar="R",
        help="the correlation that makes a contour (default: %(default)s)",
    )
    add_output(parser, "the contours, white on black")


def analyze(args: argparse.Namespace) -> Answer:
    half_window(args.window, contours.MAX_WINDOW)
    if not 0 <= args.threshold < 1:
        raise Refusal(f"--threshold {args.threshold} is out of range: give from 0 to below 1")
    if args.output:
        check_image_output(args.output, np.zeros((1, 1), np.uint8))
    image = read_grey(args) if args.input else contours.faint_shapes(*SCENES[0])[0]
    found = contours.find_contours(image, args.window)
    marked = found.above(args.threshold)
    data: dict[str, object] = {"window": args.window, "threshold": args.threshold}
    if args.input:
        text = (
            f"{marked.sum():,} of {marked.size:,} pixels ({marked.mean():.1%}) lie on contours, "
            f"where input and output correlate above {args.threshold}.\n"
            "See them with --plot or -o; a higher --threshold keeps only the clearer ones."
        )
        data |= {"shape": image.shape, "count": marked.sum(), "pixels": np.argwhere(marked)}
    else:
        text, data["scores"] = _score(args.window, args.threshold)
    return Answer(
        text,
        data,
        lambda path: _plot(path, image, found, marked),
        lambda path: write_image(path, marked * np.uint8(255)),
    )


def _score(window: int, threshold: float) -> tuple[str, list[dict[str, object]]]:
    rows, records = [], []
    for contrast, impulse in SCENES:
        image, truth = contours.faint_shapes(contrast, impulse)
        found = contours.find_contours(image, window)
        cleaned = contours.median_of(image, window)
        scores = {
            "correlation": contours.score_contours(found, truth, threshold),
            "correlation_best": contours.score_contours(found, truth),
            "sobel_best": contours.score_contours(contours.sobel_contours(image), truth),
            "median_sobel_best": contours.score_contours(contours.sobel_contours(cleaned), truth),
        }
        rows.append((contrast, f"{impulse:.0%}", *(f"{each.f1:.2f}" for each in scores.values())))
        records.append({"contrast": contrast, "impulse": impulse, **scores})
    methods = (f"correlation > {threshold}", "correlation*", "Sobel*", "median, Sobel*")
    text = (
        "F1 score against the outlines of faint shapes in made 8-bit images; 1 is perfect.\n"
        f"{table(('contrast', 'impulses', *methods), rows)}\n"
        "* At the threshold that suits each image best."
    )
    return text, records


def _plot(path: Path, image: Samples, found: Contours, marked: Mask) -> None:
    sobel = contours.sobel_contours(image).strength
    panels: dict[str, tuple[Samples, dict[str, object]]] = {
        "Input": (image, {}),
        "Sobel": (sobel, {"vmax": np.quantile(sobel, 0.99)}),
        "Local correlation, 0 to 1": (found.strength, {"vmin": 0, "vmax": 1}),
        "Contours": (marked, {"cmap": "gray_r"}),
    }
    height = 2.7 * np.clip(image.shape[0] / image.shape[1], 0.3, 2) + 0.4
    with figure(path, 1, len(panels), size=(11, height)) as (_, axes):
        for panel, (title, (pixels, style)) in zip(axes, panels.items(), strict=True):
            panel.imshow(pixels, **style)
            panel.set(title=title, xticks=[], yticks=[])
