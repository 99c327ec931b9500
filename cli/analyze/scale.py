"""`rankcore analyze scale`: the threshold factor and the `cfg_scale` for a false-alarm rate."""

import argparse
import dataclasses
import functools
import math
from pathlib import Path

from ...golden.cfar import at_settings, cfar_scale
from ...golden.cfar_rates import log_false_alarm_rate
from ...golden.configs.cfar import CfarConfig
from ...golden.errors import Refusal
from ...host.plots import BLUE, ORANGE, figure
from ..options import add_config_options, config_from, value_reader
from ..parser import Parser
from .answer import Answer


def add_options(parser: Parser) -> None:
    add_config_options(parser, CfarConfig)
    group = parser.add_argument_group(
        "run-time settings, where they differ from the core's options"
    )
    group.add_argument("--cfg-pfa", type=value_reader(float), metavar="P", help="the rate wanted")
    group.add_argument("--cfg-train", type=value_reader(int), metavar="T", help="on cfg_train")
    group.add_argument("--cfg-k", type=value_reader(int), metavar="K", help="on cfg_k")


def analyze(args: argparse.Namespace) -> Answer:
    core = config_from(args)
    # The port follows from the factor alone, even where the window is too long for --runtime.
    adjustable = CfarConfig(
        width=core.width, detector=core.detector, scale=core.ideal_factor, runtime=True
    )
    config, value = core, adjustable.factor.q
    if (args.cfg_pfa, args.cfg_train, args.cfg_k) != (None, None, None):
        rate = core.rate if args.cfg_pfa is None else args.cfg_pfa
        if rate is None:
            raise Refusal("a core made with --scale has no rate of its own: give --cfg-pfa")
        adjustable = dataclasses.replace(core, runtime=True)
        config = at_settings(adjustable, rate, args.cfg_train, args.cfg_k)
        value = cfar_scale(adjustable, rate, train=args.cfg_train, k=args.cfg_k)
    rate = config.rate or _rate_of(config)
    fixed = dataclasses.replace(config, runtime=False).factor
    frac, bits = adjustable.factor.frac, adjustable.settings["cfg_scale"]
    what = f"{config.method}, {config.train} cells a side" + f", k {config.rank}" * config.ranked
    kind = "offset in counts" if config.detector == "log" else "factor"
    lines = [
        f"{what}, {config.detector} detector: {kind} {config.ideal_factor:.6g}"
        + ("." if rate is None else f" for a false-alarm rate of {rate:.3g}."),
        f"Fixed core: scale_q {fixed.q}, scale_frac {fixed.frac}, which is {fixed.value:.6g}.",
        f"With --runtime: cfg_scale {value} ({bits} bits, {frac} of them a fraction).",
    ]
    data = {
        "factor": config.ideal_factor,
        "pfa": rate,
        "scale_q": fixed.q,
        "scale_frac": fixed.frac,
        "cfg_scale": value,
        "cfg_scale_frac": frac,
        "cfg_train": config.train,
        "cfg_k": config.options()["k"],
    }
    return Answer("\n".join(lines), data, functools.partial(_plot, config, rate, what, kind))


def _rate_of(config: CfarConfig) -> float | None:
    """The rate that a stated factor gives, where a closed form has it."""
    power = config.ideal_factor
    if config.detector != "square" and not config.ranked:
        return None
    if config.detector == "log":
        if config.db_per_count is None:
            return None
        power = 10 ** min(power * config.db_per_count / 10, 300)
    elif config.detector == "linear":
        power **= 2
    return math.exp(log_false_alarm_rate(config.method, config.train, config.rank, power))


def _plot(config: CfarConfig, rate: float | None, title: str, kind: str, path: Path) -> None:
    rates = [10 ** (-exponent / 2) for exponent in range(2, 21)]
    factors = [dataclasses.replace(config, pfa=pfa, scale=None).ideal_factor for pfa in rates]
    with figure(path, size=(6, 4)) as (_, axes):
        axes.semilogx(rates, factors, color=BLUE)
        if rate:
            axes.plot(rate, config.ideal_factor, "o", color=ORANGE)
        axes.set(title=title, xlabel="false-alarm rate", ylabel=kind)
