"""What earlier releases promised. They wrote the files in `released/`: never rewrite those.

The files at its top are from commit 456e8e1, and those in `released/923c5dd/` from that commit.
"""

import dataclasses
import gc
import inspect
import json
import pkgutil
import re
import typing
import warnings
from pathlib import Path

import pytest
from amaranth.hdl import UnusedElaboratable

from rankcore import golden, hdl
from rankcore.cli.main import main
from rankcore.golden.engines import choose_engine

FIRST = Path(__file__).with_name("released")
SECOND = FIRST / "923c5dd"


def stored(path):
    return json.loads(path.read_text())


MANIFESTS = [pair for each in (FIRST, SECOND) for pair in stored(each / "manifests.json").items()]


@pytest.mark.parametrize(("line", "then"), MANIFESTS, ids=[line for line, _ in MANIFESTS])
def test_a_released_command_keeps_its_name_ports_timing_and_manifest(line, then, tmp_path):
    assert main(["generate", *line.split(), "-o", str(tmp_path / "core.v")]) == 0
    now = stored(tmp_path / "core.json")
    assert f"module {then['top']} " in (tmp_path / "core.v").read_text()
    assert list(now["ports"]) == list(then["ports"])  # An instance may connect them by position.
    # The manifest may gain keys and options.
    now["options"] = {name: now["options"][name] for name in then["options"]}
    assert {key: now[key] for key in then} == then


def test_auto_keeps_its_choices():
    """Each row of the file gives the engine at each of its windows, or null for a refusal."""

    def choice(**options):
        try:
            return choose_engine("auto", golden.MedianConfig(**options).rank_spec)[0]
        except golden.Refusal:
            return None

    table = stored(SECOND / "choices.json")
    for options, engines in table["rows"]:
        then = {n: engine for n, engine in zip(table["windows"], engines, strict=True) if engine}
        assert {n: choice(window=n, **options) for n in then} == then, options


def test_components_keep_their_names_and_timing():
    """A wider spread than that of the manifests, since no Verilog has to be made."""

    def outline(name, options):
        core = getattr(hdl, name)(getattr(golden, f"{name}Config")(**options))
        return [core.config.top, core.latency, core.interval]

    rows = stored(SECOND / "timing.json")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UnusedElaboratable)
        now = [[name, options, outline(name, options)] for name, options, _ in rows]
        gc.collect()  # Amaranth warns when it frees a component that was never elaborated.
    assert now == rows


@pytest.mark.parametrize(("command", "flags"), stored(SECOND / "flags.json").items())
def test_a_released_command_keeps_its_options(command, flags, capsys):
    assert main([*command.split(), "--help"]) == 0
    listed = re.findall(r"^  (?:-\w[^,\n]*, )?(--[\w-]+)", capsys.readouterr().out, re.MULTILINE)
    assert set(flags.split()) <= set(listed)


def parameters(function):
    """Each as in a `def`, without its annotation. One that must be named starts with `*`."""
    return [
        "*" * (each.kind >= each.KEYWORD_ONLY) + str(each.replace(annotation=each.empty))
        for each in inspect.signature(function).parameters.values()
    ]


def result_fields(function):
    result = typing.get_type_hints(function).get("return")
    if dataclasses.is_dataclass(result):
        return [field.name for field in dataclasses.fields(result)]
    return list(getattr(result, "_fields", ()))


@pytest.mark.parametrize(("name", "then"), stored(SECOND / "python.json").items())
def test_a_public_python_name_keeps_its_place_arguments_and_result(name, then):
    function = pkgutil.resolve_name(name)
    now = parameters(function)
    by_position = [each for each in then["parameters"] if not each.startswith("*")]
    assert now[: len(by_position)] == by_position
    assert set(then["parameters"]) <= set(now)
    assert all("=" in each or "**" in each for each in set(now) - set(then["parameters"]))
    assert set(then["result"]) <= set(result_fields(function))


def test_a_refusal_is_a_value_error():
    assert issubclass(golden.Refusal, ValueError)


@pytest.mark.parametrize(
    ("release", "line", "rows"),
    [
        (FIRST, "median --window 3 --width 2 --arch auto,systolic", 2),
        (FIRST, "sorter --depth 2 --width 2", 1),
        (FIRST, "cfar --train 1 --guard 0 --width 2 --scale 2", 1),
        (FIRST, "median2d --width 1 --line-width 4", 1),
        (SECOND, "median --window 3 --width 2 --family xilinx --channels 2 --interval 2", 1),
        (SECOND, "sorter --depth 2 --width 2", 1),
        (SECOND, "cfar --train 1 --guard 0 --width 2 --scale 2", 1),
        (SECOND, "median2d --width 1 --line-width 4", 1),
        (SECOND, "hampel --window 3 --width 2", 1),
        (SECOND, "cfar2d --train 0x1 --guard 0 --width 1 --line-width 4 --scale 2", 1),
    ],
)
def test_a_released_report_pairs_with_todays_rows(release, line, rows, tmp_path, capsys):
    against = ["--against", str(release / "report.json"), "--tolerance", "1000"]
    assert main(["report", *line.split(), "--target", "gates", *against, "-o", str(tmp_path)]) == 0
    assert f"Compared {rows} of {rows} rows" in capsys.readouterr().out
