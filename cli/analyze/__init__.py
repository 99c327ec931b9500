"""`rankcore analyze`: the table of topics, and the options that they share."""

import argparse
import dataclasses
import functools
import importlib
from pathlib import Path
from typing import NamedTuple

from ...host.plots import check_plot_path
from ..files import check_outputs, print_warnings
from ..parser import Parser, Subparsers
from .answer import Answer


class Topic(NamedTuple):
    """What a topic gives, and the options of its example."""

    summary: str
    example: str


#: Each is a module here with `add_options(parser)` and `analyze(args) -> Answer`.
TOPICS = {
    "root": Topic("filter until nothing changes, and count the passes", "--window 3 signal.csv"),
    "structure": Topic(
        "label neighbourhoods, edges, impulses and oscillations", "--window 5 signal.csv"
    ),
    "matrix": Topic("the median matrix and its column sums", "--window 3 signal.csv"),
    "roots": Topic("count the root signals", "--window 5 --length 1000 --levels 4"),
    "window": Topic("choose a window for a recording", "signal.csv --plot window.png"),
    "smooth": Topic("median and Hanning smoothing, twice", "--window 5 signal.csv -o smooth.csv"),
    "compare": Topic("score five filters on a signal or an image", "--window 5 photo.png"),
    "response": Topic("impulse, step and frequency response", "--window 9 --plot response.png"),
    "contours": Topic("find faint contours in a noisy image", "photo.png -o contours.png"),
    "formants": Topic("track the formants of speech", "vowels.wav --plot formants.png"),
    "cfar": Topic("detection probability of each CFAR method", "--train 8 --plot cfar.png"),
    "scale": Topic("the CFAR threshold factor for a false-alarm rate", "--train 8 --pfa 1e-6"),
}


def add_parser(subparsers: Subparsers) -> None:
    """Add the command. Only the topic that is asked for gets imported."""
    parser = subparsers.add_parser(
        "analyze",
        description="Study a signal or a detector in software, before building hardware.",
        example=f"rankcore analyze window {TOPICS['window'].example}",
    )
    topics = parser.add_subparsers(title="topics", dest="topic", metavar="TOPIC", required=True)
    for name, topic in TOPICS.items():
        topics.add_parser(
            name,
            help=topic.summary,
            description=f"{name}: {topic.summary}.",
            example=f"rankcore analyze {name} {topic.example}",
            fill=functools.partial(_add_topic_options, name),
        )


def _add_topic_options(name: str, parser: Parser) -> None:
    module = importlib.import_module(f".{name}", __name__)
    module.add_options(parser)
    group = parser.add_argument_group("options of every topic")
    group.add_argument("--json", action="store_true", help="print the whole answer as JSON")
    group.add_argument("--plot", type=Path, metavar="FILE", help="draw it, as .png, .svg or .pdf")
    parser.set_defaults(handler=_report, analyze=module.analyze, recording=None)


def _report(args: argparse.Namespace) -> None:
    source, output = getattr(args, "input", None), getattr(args, "output", None)
    check_outputs([source] if source else [], [output, args.plot])
    if args.plot:
        check_plot_path(args.plot)
    answer: Answer = args.analyze(args)
    if answer.save and output:
        answer.save(output)
    if args.plot:
        answer.plot(args.plot)
    if args.recording:
        print_warnings(args.recording)
        summary = args.recording.summary
        answer = dataclasses.replace(
            answer, text=f"{summary}\n{answer.text}", data={**answer.data, "read": summary}
        )
    print(answer.as_json() if args.json else answer.text)
