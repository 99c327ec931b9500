"""`rankcore generate`: a core as Verilog, with its manifest."""

import argparse
import json
from pathlib import Path

from ..golden.errors import Refusal
from ..hdl.verilog.emit import emit
from ..host.files import write_texts
from .cores import CORES, add_core_parsers, dut_for
from .files import check_outputs
from .options import config_from
from .parser import Parser, Subparsers
from .templates import c_header, instantiation, vhdl_package


def add_parser(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "generate", description="Write a core as one Verilog file, with a manifest beside it."
    )
    add_core_parsers(parser, _add_options, example="rankcore generate {core} --width 12 -o core.v")
    parser.set_defaults(handler=_generate)


def _add_options(parser: Parser, core: str) -> None:
    group = parser.add_argument_group("files")
    group.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE.v",
        help="the Verilog; the manifest goes to FILE.json",
    )
    extras = {
        "--rams": "make each RAM an instance of a module in this file, to replace by a macro",
        "--template": "also write a Verilog instantiation to paste",
        "--vhdl": "also write a VHDL package with the component declaration",
        "--header": "also write the map of --registers as a C header",
        "--testbench": "also write a self-checking Verilog bench, with its vectors beside it",
        "--datasheet": "also write an HTML page about this configuration, to show or print",
    }
    for flag, text in extras.items():
        group.add_argument(flag, type=Path, metavar="FILE", help=text)


def _generate(args: argparse.Namespace) -> None:
    config = config_from(args)
    if args.header and not config.registers:
        raise Refusal("--header has no map to write: add --registers, or drop --header")
    check_outputs([], [args.output])
    manifest = args.output.with_suffix(".json")
    if args.output.suffix.lower() == ".json":
        raise Refusal(f"{args.output} is the manifest's name: give -o a name that ends in .v")
    outputs = [args.output, manifest, args.template, args.vhdl, args.header, args.testbench]
    outputs += [args.rams, args.datasheet]
    check_outputs([], outputs)

    design = emit(CORES[config.core].hardware(config), ram_modules=args.rams is not None)
    texts = {args.output: design.verilog, manifest: json.dumps(design.manifest(), indent=2) + "\n"}
    if design.ram_verilog is not None:
        texts[args.rams] = design.ram_verilog
    extras = ((args.template, instantiation), (args.vhdl, vhdl_package), (args.header, c_header))
    for path, make in extras:
        if path:
            texts[path] = make(design)
    if args.testbench:
        from ..sim.portable import testbench_files

        vectors = testbench_files(dut_for(design), args.testbench.stem)
        texts[args.testbench] = vectors.pop(f"{args.testbench.stem}.v")
        beside = {args.testbench.with_name(name): text for name, text in vectors.items()}
        check_outputs([], [*outputs, *beside])
        texts |= beside
    if args.datasheet:
        from .datasheet.page import datasheet

        texts[args.datasheet] = datasheet(design)
    write_texts(texts)
    for note in design.notes:
        print(note)
    print(f"Module {design.top}: latency {design.latency}, interval {design.interval}.")
    print(f"Wrote {', '.join(map(str, texts))}.")
