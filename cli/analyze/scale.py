"""`rankcore analyze scale`: the threshold factor for a rate, by formula or from a recording."""

import argparse
import dataclasses
import decimal
import functools
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from ...golden.analysis.calibration import Margins, margins_of
from ...golden.cfar import Detector, at_settings, cfar_scale
from ...golden.cfar_rates import MEANS, METHODS, log_false_alarm_rate
from ...golden.configs.base import flag_of
from ...golden.configs.cfar import MAX_FRAME, CfarConfig
from ...golden.configs.cfar2d import Cfar2dConfig
from ...golden.configs.detector import DEFAULT_PFA, MIN_FACTOR, DetectorConfig
from ...golden.errors import Refusal
from ...golden.windows import Samples
from ...host.plots import BLUE, GREY, ORANGE, figure
from ..files import add_input_options, read_maps, read_options
from ..options import add_config_options, given_options, value_reader
from ..parser import Parser
from ..run.detector import as_complex, quantise_iq
from ..run.signals import cut_into_frames
from .answer import Answer, counted
from .inputs import limited, read_frames

MAP_OPTIONS = ("shape", "line_width")
#: A measured factor is rounded up to this many significant digits.
DIGITS = 5


def add_options(parser: Parser) -> None:
    add_config_options(parser, Cfar2dConfig, only=MAP_OPTIONS)
    shared = [field.name for field in dataclasses.fields(CfarConfig)]
    add_config_options(parser, CfarConfig, only=set(shared) - {"train", "guard"})
    parser.set_defaults(config_fields=[*shared, *MAP_OPTIONS])
    group = parser.add_argument_group("the window")
    group.add_argument(
        "--core",
        choices=("cfar", "cfar2d"),
        metavar="cfar|cfar2d",
        help="the detector (default: cfar2d if an option is its own, such as --train 4x8)",
    )
    for flag, cells in (("--train", "reference"), ("--guard", "guard")):
        text = f"{cells} cells on each side (default: the core's)"
        group.add_argument(flag, default=argparse.SUPPRESS, metavar="N|RxC", help=text)

    group = add_input_options(parser, "the noise is taken to be exponential")
    length = "the length of a frame or a line, in a plain run of samples"
    group.add_argument("--frame-length", type=value_reader(int), metavar="L", help=length)
    group.add_argument("--transpose", action="store_true", help="swap the last two axes first")

    group = parser.add_argument_group(
        "run-time settings, where they differ from the core's options"
    )
    group.add_argument("--cfg-pfa", type=value_reader(float), metavar="P", help="the rate wanted")
    group.add_argument("--cfg-train", type=value_reader(int), metavar="T", help="on cfg_train")
    group.add_argument("--cfg-k", type=value_reader(int), metavar="K", help="on cfg_k")


def analyze(args: argparse.Namespace) -> Answer:
    kind, options = _detector(args)
    has_settings = (args.cfg_pfa, args.cfg_train, args.cfg_k) != (None, None, None)
    switches = options.get("method") == "any"
    if args.input:
        if has_settings:
            raise Refusal("a recording is tested with one window: give --train, --k and --pfa")
        if switches:
            raise Refusal("a recording is tested with one method: name it in place of --method any")
        return _from_recording(args, kind, options)
    if switches:
        options["runtime"] = True
        return _each_method(args, kind(**options))
    config, ports = kind(**options), None
    if has_settings:
        wanted = _wanted_rate(args, config)
        core = dataclasses.replace(config, runtime=True)
        config = at_settings(core, wanted, args.cfg_train, args.cfg_k)
        ports = core, cfar_scale(core, wanted, train=args.cfg_train, k=args.cfg_k)
    rate = config.rate or _rate_of(config)
    lines, data = _fixed_point(config, ports)
    ending = "." if rate is None else f" for a false-alarm rate of {rate:.3g}."
    lines.insert(0, f"{_heading(config)} {config.ideal_factor:.6g}{ending}")
    if config.iq and config.detector == "log":
        data["stepped_pfa"] = config.rate_at_offset(config.factor.q)
        lines.append(f"In whole counts of that logarithm, the rate is {data['stepped_pfa']:.3g}.")
    plot = functools.partial(_plot, config, rate, None)
    return Answer("\n".join(lines), {"factor": config.ideal_factor, "pfa": rate, **data}, plot)


def _wanted_rate(args: argparse.Namespace, config: DetectorConfig) -> float:
    rate: float | None = config.rate if args.cfg_pfa is None else args.cfg_pfa
    if rate is None:
        raise Refusal("a core made with --scale has no rate of its own: give --cfg-pfa")
    return rate


def _each_method(args: argparse.Namespace, core: DetectorConfig) -> Answer:
    """The settings that meet the rate, for each method that `cfg_method` can choose."""
    rate, train = _wanted_rate(args, core), args.cfg_train
    own = at_settings(core, rate, train, args.cfg_k)
    methods: dict[str, dict[str, Any]] = {}
    lines = [
        f"{own.train} cells a side, {core.detector} detector, for a false-alarm rate of "
        f"{rate:.3g}. {_port_format(core)}",
        f"method  cfg_method  cfg_k  cfg_scale  {_kind(core)}",
    ]
    for number, method in enumerate(METHODS):
        # The core limits cfg_k to the cells that each method ranks.
        most = own.cells if method == "os" else own.train
        k = None if method in MEANS or args.cfg_k is None else min(args.cfg_k, most)
        config = at_settings(core, rate, train, k, method)
        row = {"cfg_method": number, "cfg_k": config.options()["k"], "factor": config.ideal_factor}
        try:
            scale, remark = cfar_scale(core, rate, train=train, k=k, method=method), ""
        except Refusal as refusal:  # The other methods' values are still of use.
            scale, remark = None, f": {refusal}"
        methods[method] = row | {"cfg_scale": scale}
        k_text, scale_text = ("-" if n is None else n for n in (row["cfg_k"], scale))
        lines.append(
            f"{method:6}  {number:10}  {k_text:>5}  {scale_text:>9}  {row['factor']:.6g}{remark}"
        )
    data = {"pfa": rate, "cfg_train": own.train, "cfg_scale_frac": core.factor.frac}
    plot = functools.partial(_plot, own, rate, None)
    return Answer("\n".join(lines), data | methods["os"] | {"methods": methods}, plot)


def _port_format(core: DetectorConfig) -> str:
    bits, frac = core.settings["cfg_scale"], core.factor.frac
    return f"cfg_scale has {bits} bits, {frac} of them a fraction."


def _detector(args: argparse.Namespace) -> tuple[type[CfarConfig | Cfar2dConfig], dict[str, Any]]:
    """The class of the detector's options, and those that were given."""
    options = given_options(args)
    sizes = [name for name in ("train", "guard") if name in options]
    # A size such as 4x8 means a map. 0x10 does not, since `cfar` reads it as hexadecimal.
    pairs = any(re.match(r"\s*[1-9]\d*\s*[x\u00d7]", options[name], re.I) for name in sizes)
    for_maps = pairs or any(name in options for name in MAP_OPTIONS)
    kind = Cfar2dConfig if args.core == "cfar2d" or (for_maps and not args.core) else CfarConfig
    for name in sizes if kind is CfarConfig else ():
        try:
            options[name] = value_reader(int)(options[name])
        except argparse.ArgumentTypeError as error:
            raise Refusal(f"{flag_of(name)} of cfar: {error}") from None
    if foreign := sorted(options.keys() - kind.option_types().keys()):
        raise Refusal(f"{kind.core} has no {flag_of(foreign[0])}: drop it, or change --core")
    return kind, options


def _from_recording(
    args: argparse.Namespace, kind: type[CfarConfig | Cfar2dConfig], options: dict[str, Any]
) -> Answer:
    has_formula = options.get("detector") != "log" or "db_per_count" in options
    rate = options.get("pfa", DEFAULT_PFA)
    # A rate is measured here without `--db-per-count`, so `--pfa` is checked on a plain detector.
    if "pfa" in options:
        CfarConfig(pfa=rate, scale=options.get("scale"))
    config = kind(**options if has_formula else {"scale": 0.0, **options, "pfa": None})
    frames, config = _read_noise(args, config)
    if isinstance(config, CfarConfig) and config.edge == "wrap" and "max_frame" not in options:
        config = dataclasses.replace(config, max_frame=min(len(frames[0]), MAX_FRAME))
    found = margins_of(frames, config)
    if not found.tested:
        raise Refusal(f"the recording is too short: no cell of {args.input} has a whole window")

    if "scale" in options:
        factor = options["scale"]
    else:
        lowest = 0 if config.detector == "log" else MIN_FACTOR
        context = decimal.Context(prec=DIGITS, rounding=decimal.ROUND_CEILING)
        factor = float(context.create_decimal(repr(max(found.factor(rate), lowest))))
    measured, alarms = dataclasses.replace(config, pfa=None, scale=factor), found.alarms(factor)
    lines = [
        f"{_heading(config)} {factor:g} gives {counted(alarms, 'false alarm')} in "
        f"{counted(found.tested, 'tested cell')}, a rate of {alarms / found.tested:.3g}."
    ]
    data = {
        "factor": factor,
        "pfa": alarms / found.tested,
        "alarms": alarms,
        "tested": found.tested,
    }
    if "scale" not in options:
        lines.append(
            f"Use --scale {factor:g}. On more of the same noise, expect the rate within about "
            f"{2 / math.sqrt(max(alarms, 1)):.0%} of that, if the cells are independent."
        )
    if config.rate:
        data["exponential_factor"] = config.ideal_factor
        data["exponential_pfa"] = found.alarms(config.ideal_factor) / found.tested
        lines.append(
            f"The formula for exponential noise has {config.ideal_factor:.6g}, which gives a rate "
            f"of {data['exponential_pfa']:.3g} here."
        )
    # Under `log`, an offset that was measured on floats is not in counts, so no core can take it.
    if config.detector != "log" or frames[0].dtype.kind != "f":
        more, ports = _fixed_point(measured, None)
        lines, data = lines + more, data | ports
    return Answer("\n".join(lines), data, functools.partial(_plot, measured, data["pfa"], found))


def _read_noise(args: argparse.Namespace, config: Detector) -> tuple[list[Samples], Detector]:
    """The cells of the recording's frames or maps; and under `iq`, a core wide enough for them."""
    if isinstance(config, CfarConfig):
        read_frames(args)
    else:
        args.recording = read_maps(args.input, args.frame_length, **read_options(args))
    cells = args.recording.values
    cells = limited(as_complex(cells) if config.iq else cells, args.input)
    if config.iq:
        samples, parts = quantise_iq(cells, config.width if "width" in args else None)
        config = dataclasses.replace(config, width=parts.width)
        cells = config.law.cells(samples)
    if args.transpose and cells.ndim < 2:
        raise Refusal(f"{args.input} has one axis, so there is none to swap: drop --transpose")
    cells = cells.swapaxes(-1, -2) if args.transpose else np.atleast_2d(cells)
    if isinstance(config, CfarConfig):
        return cut_into_frames(cells, args.frame_length), config
    return list(cells.reshape(-1, *cells.shape[-2:])), config


def _heading(config: DetectorConfig) -> str:
    return f"{_window(config)}, {config.detector} detector: {_kind(config)}"


def _window(config: DetectorConfig) -> str:
    is_line = isinstance(config, CfarConfig)
    cells = f"{config.train} cells a side" if is_line else f"{config.cells} cells of a map"
    return f"{config.method}, {cells}" + f", k {config.rank}" * config.ranked


def _kind(config: DetectorConfig) -> str:
    return "offset in counts" if config.detector == "log" else "factor"


def _fixed_point(
    config: DetectorConfig, ports: tuple[DetectorConfig, int] | None
) -> tuple[list[str], dict[str, Any]]:
    """Lines and data that give the factor in fixed point: for a fixed core, and as `cfg_scale`.

    `ports` is a core with `--runtime` and its `cfg_scale`. By default, one is made for this factor.
    """
    # The format of `cfg_scale` depends on the factor alone. So the default window stands in for the
    # user's, which may be too long for --runtime.
    scale = config.whole_offset if config.detector == "log" else config.ideal_factor
    core = CfarConfig(width=config.cell_width, detector=config.detector, scale=scale, runtime=True)
    adjustable, value = ports or (core, core.factor.q)
    fixed = dataclasses.replace(config, runtime=False).factor
    frac, bits = adjustable.factor.frac, adjustable.settings["cfg_scale"]
    lines = [
        f"Fixed core: scale_q {fixed.q}, scale_frac {fixed.frac}, which is {fixed.value:.6g}.",
        f"With --runtime: cfg_scale {value} ({bits} bits, {frac} of them a fraction).",
    ]
    data = {
        "scale_q": fixed.q,
        "scale_frac": fixed.frac,
        "cfg_scale": value,
        "cfg_scale_frac": frac,
    }
    train = {"cfg_train": config.train} if isinstance(config, CfarConfig) else {}
    return lines, data | train | {"cfg_k": config.options()["k"]}


def _rate_of(config: DetectorConfig) -> float | None:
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
    return math.exp(log_false_alarm_rate(config.method, config.side_cells, config.rank, power))


def _plot(config: DetectorConfig, rate: float | None, found: Margins | None, path: Path) -> None:
    lowest = 10 if found is None else math.ceil(math.log10(found.tested))
    with figure(path, size=(6, 4)) as (_, axes):
        if config.detector != "log" or config.db_per_count:
            rates = [10 ** (-exponent / 2) for exponent in range(2, 2 * lowest + 1)]
            factors = [dataclasses.replace(config, pfa=p, scale=None).ideal_factor for p in rates]
            axes.plot(rates, factors, color=GREY if found else BLUE, label="exponential noise")
        if found and len(found.margins) > 1:
            alarms = np.unique(np.geomspace(1, len(found.margins) - 1, 400).astype(int))
            axes.plot(alarms / found.tested, found.margins[alarms], color=BLUE, label="recording")
            axes.legend()
        if rate:
            axes.plot(rate, config.ideal_factor, "o", color=ORANGE)
        axes.set(
            title=_window(config), xlabel="false-alarm rate", ylabel=_kind(config), xscale="log"
        )
