"""Gathers what is known about a design, and fills in the page's template."""

import dataclasses
import itertools
import re
import shlex
import textwrap
from collections.abc import Iterator
from importlib import metadata, resources
from typing import Any, NamedTuple

import jinja2
from markupsafe import Markup, escape

from ...formal.outlook import outlook
from ...golden.configs.base import CoreConfig, flag_of
from ...golden.configs.settings import SETTING_MEANINGS, Relative, Setting
from ...golden.ports import FIELD_MEANINGS, Padding, Stream
from ...hdl.verilog.design import Design
from ...hdl.verilog.header import fifo_depth
from ...synth.circuit import Circuit
from ...synth.measured import recall
from ...synth.rows import Row
from ...synth.tables import cell_text, heading, remarks_on, tools_phrase
from ...synth.targets import TARGETS
from ...tb.bus import Bus
from ..cores import CORES, config_types, dut_for, generate
from ..files import count_of
from . import timing
from .blocks import BlockDiagram, summary_of

#: What each control port is for, by its name in `Bus.control`.
CONTROLS = {
    "clk": "The only clock",
    "i_valid": "An input word is offered",
    "i_ready": "The core takes an offered word at this edge",
    "o_valid": "An output word is offered",
    "o_ready": "The receiver takes an offered word at this edge. It may pause at any clock",
}
#: The channels of AXI4-Lite, by the start of their ports' names.
CHANNELS = {"aw": "write address", "w": "write data", "b": "write response"}
CHANNELS |= {"ar": "read address", "r": "read data"}
#: The facts of a manifest that have a section of their own.
SHOWN_ELSEWHERE = ("user_fields", "registers", "longest_wait")
COMMAND_COLUMNS = 84  # With its indent and backslash, a line of this length fits across A4.


class Option(NamedTuple):
    flag: str
    value: str
    meaning: str
    is_default: bool


def datasheet(design: Design) -> str:
    """The page. It loads nothing, and runs no script."""
    config = design.config
    # `run`, `verify` and `report` work on the file that has its RAMs inside.
    whole = design if design.ram_verilog is None else generate(config)
    dut = dut_for(whole)
    kind, bus = CORES[config.core], dut.bus
    core = kind.hardware(config)
    prefixes = [fields[0].port.removesuffix("data") for fields in (bus.inputs, bus.outputs)]
    suited = next((name for name, t in TARGETS.items() if t.family == config.chip.name), None)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"prose": _prose, "command": _command}
    environment.filters |= {"count_of": count_of, "cell": cell_text}
    template = (resources.files(__package__) / "page.html.j2").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        design=design,
        manifest=design.manifest(),
        config=config,
        bus=bus,
        version=metadata.version("rankcore"),
        arguments=shlex.join(config.arguments()),
        summary=summary_of(config),
        purpose=summary_of(core),
        options=list(_options(config)),
        facts={name: value for name, value in design.facts.items() if name not in SHOWN_ELSEWHERE},
        meanings=_port_meanings(design, bus),
        field_meanings=FIELD_MEANINGS,
        streams=dict(zip(prefixes, config.ports, strict=True)),
        settings=[(each, _range_of(each)) for each in config.run_time_settings],
        setting_meanings=SETTING_MEANINGS,
        blocks=BlockDiagram.of(core.datapath, *(f"{prefix}*" for prefix in prefixes)),
        timing=timing.simulate(dut),
        fifo_depth=fifo_depth(core.longest_wait, design.interval),
        costs=[_cost(row) for row in recall(Circuit.of(whole), config_types())],
        target=suited,
        formal=outlook(design, core, kind.claim),
    )


def _command(text: str) -> str:
    """A shell command in lines that fit a printed page. A browser would break it inside a flag."""
    lines = textwrap.wrap(text, COMMAND_COLUMNS, break_on_hyphens=False, break_long_words=False)
    return " \\\n    ".join(lines)


def _prose(text: str) -> Markup:
    """Text as HTML, with what stands between backticks set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _options(config: CoreConfig) -> Iterator[Option]:
    """The core's own options, then those of every core. One that is off says nothing here."""
    values, shared = config.options(), {field.name for field in dataclasses.fields(CoreConfig)}
    for field in sorted(dataclasses.fields(config), key=lambda field: field.name in shared):
        value, meaning = values[field.name], field.metadata["help"]
        is_spelt_out = flag_of(field.name) in config.arguments()
        is_default = not is_spelt_out or getattr(config, field.name) == field.default
        if not is_default or value not in (None, 0, "off"):
            text = "on" if value is True else str(value)
            yield Option(flag_of(field.name), text, meaning[0].upper() + meaning[1:], is_default)


def _port_meanings(design: Design, bus: Bus) -> dict[str, str]:
    config = design.config
    level = "low" if config.framed else "high"
    roles = CONTROLS | {"rst": f"Synchronous reset, active {level}. One clock is enough"}
    meanings = {port: roles[role] for role, port in bus.control.items()}
    for fields, stream in zip((bus.inputs, bus.outputs), config.ports, strict=True):
        is_list = fields is bus.outputs and getattr(config, "list", False)
        ends = "frame" if bus.start_bit is None or is_list else "line"
        kinds = {
            "data": _data_meaning(stream, config.framed, is_input=fields is bus.inputs),
            "last": f"The last word of a {ends}",
            "user": ", ".join(f"`{name}`" for name in stream.user_fields) + ": see below",
        }
        meanings |= {f.port: kinds.get(f.name, "A run-time setting: see below") for f in fields}
    for port, (start, channel) in itertools.product(design.ports, CHANNELS.items()):
        if port.startswith(f"s_axil_{start}"):
            meanings[port] = f"AXI4-Lite {channel}"
    return meanings


def _data_meaning(stream: Stream, framed: bool, is_input: bool) -> str:
    sample = stream.sample
    form = "two's complement" if sample.signed else "unsigned"
    form = f"floating point ({sample.float_type})" if sample.float_type else form
    text = f"{count_of(stream.lanes, 'sample')} of {count_of(sample.width, 'bit')}, {form}"
    text += ", the first lowest" * (stream.lanes > 1)
    if stream.data_port_width(framed) == stream.data_bits:
        return text
    where = "Each is padded" if stream.padding is Padding.EACH_SAMPLE else "Padded"
    filler = "ignored bits" if is_input else "the sign" if stream.extends_sign else "zeros"
    return f"{text}. {where} to whole bytes with {filler}"


def _range_of(setting: Setting) -> str:
    """The values that a setting takes, and what any other counts as."""
    high, largest = setting.high, (1 << setting.width) - 1
    if isinstance(high, Relative):
        times, plus = f"{high.times} * " * (high.times != 1), f" {high.plus:+}" * bool(high.plus)
        limit = f"{times}`cfg_{high.setting}`{plus.replace('-', '- ').replace('+', '+ ')}"
    else:
        limit = f"{largest if high is None else high:,}"
    if not setting.low and high in (None, largest):
        return "Any"
    other = "the nearest of these" if setting.fallback is None else f"{setting.fallback:,}"
    return f"{setting.low:,} to {limit}. Others count as {other}"


def _cost(row: Row) -> dict[str, Any]:
    """One measurement: its title, its figures by their headings, and how it was made."""
    target = row.method
    figures = {heading(name, target): value for name, value in row.figures.items()}
    method = f"Tools: {tools_phrase([row])}."
    if row.seeds and row.figures.get("fmax_mhz"):
        method += f" Fmax is the median of {count_of(row.seeds, 'placement')}, ports registered."
    return {
        "title": ", ".join(filter(None, [target.title, row.device])),
        "figures": {name: value for name, value in figures.items() if value is not None},
        "remarks": " ".join([method, *remarks_on([row]), row.note]),
    }
