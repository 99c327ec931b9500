"""`rankcore analyze cfar`: the ranked and the averaging methods side by side."""

import argparse
import functools
import math
from pathlib import Path

from ...golden.analysis.detection import SCENES, Study, detection_study
from ...golden.cfar_rates import MEANS, RANKED
from ...golden.configs.cfar import CfarConfig
from ...host.plots import BLUE, GREEN, GREY, ORANGE, figure
from ..options import add_config_options, config_from, value_reader
from ..parser import Parser
from .answer import Answer, table


def add_options(parser: Parser) -> None:
    add_config_options(parser, CfarConfig, only=("train", "guard", "k", "pfa"))
    group = parser.add_argument_group("the scenes")
    for flag, kind, default, text in (
        ("--pd", float, 0.5, "the detection probability at which losses are taken"),
        ("--interferers", int, None, "other targets in the leading side (default: 2)"),
        ("--interferer-db", float, 20.0, "their power over the noise"),
        ("--clutter-db", float, 15.0, "the clutter's power over the noise"),
        ("--seed", int, 0, "of the random reference cells"),
    ):
        text += "" if default is None else f" (default: {default:g})"
        group.add_argument(flag, type=value_reader(kind), default=default, metavar="X", help=text)


def analyze(args: argparse.Namespace) -> Answer:
    config = config_from(args)
    interferers = min(2, config.train) if args.interferers is None else args.interferers
    scene = {
        "pd": args.pd,
        "interferers": interferers,
        "interferer_db": args.interferer_db,
        "clutter_db": args.clutter_db,
    }
    study = detection_study(config.train, config.rate, k=config.k, seed=args.seed, **scene)
    rows = [
        [
            name,
            result.k or "",
            f"{result.factor:.2f}",
            f"{result.closed_form_loss_db:.2f}",
            *(f"{result.loss_db[scene]:.2f}" for scene in SCENES),
            "too low" if math.isnan(result.clutter_pfa) else f"{result.clutter_pfa:.1e}",
        ]
        for name, result in study.methods.items()
    ]
    header = ["method", "k", "factor", "closed form", "uniform", "interferers", "clutter edge"]
    heading = f"{config.train} reference cells a side, false-alarm rate {config.rate:g}"
    titles = (
        "Uniform noise (dots: closed forms)",
        f"{interferers} interfering at {args.interferer_db:g} dB",
        f"Beside clutter at {args.clutter_db:g} dB",
    )
    lines = [
        f"{heading}.",
        f"A fixed threshold finds a target with probability {args.pd:g} "
        f"at {study.ideal_snr_db:.2f} dB. Loss against it, in dB:",
        table([*header, "Pfa in clutter"], rows),
        f"Interferers: {interferers} at {args.interferer_db:g} dB in one side. "
        f"Clutter edge: that whole side at {args.clutter_db:g} dB.",
    ]
    data = {"train": config.train, "pfa": config.rate, **scene, **vars(study)}
    return Answer("\n".join(lines), data, functools.partial(_plot, study, heading, titles))


def _plot(study: Study, heading: str, titles: tuple[str, ...], path: Path) -> None:
    colours = dict(zip(RANKED + MEANS, (BLUE, ORANGE, GREEN) * 2, strict=True))
    with figure(path, 1, 3, size=(12, 4.2), sharey=True) as (drawing, panels):
        for axes, scene, title in zip(panels, SCENES, titles, strict=True):
            axes.plot(study.snr_db, study.ideal_pd, color=GREY, label="fixed threshold")
            for name, result in study.methods.items():
                style = "-" if name in RANKED else "--"
                axes.plot(study.snr_db, result.pd[scene], style, color=colours[name], label=name)
            axes.set(title=title, xlabel="signal-to-noise ratio (dB)", ylim=(0, 1))
        for name, result in study.methods.items():
            panels[0].plot(study.snr_db[::6], result.closed_form_pd[::6], ".", color=colours[name])
        panels[0].set_ylabel("detection probability")
        panels[0].legend(loc="lower right")
        drawing.suptitle(heading)
