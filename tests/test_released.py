"""What release 0.1.0 promised. That release wrote the files in `released/`: never rewrite them."""

import json
from pathlib import Path

import pytest

from rankcore.cli.main import main

RELEASED = Path(__file__).with_name("released")
MANIFESTS = json.loads((RELEASED / "manifests.json").read_text())


@pytest.mark.parametrize("line", MANIFESTS)
def test_a_released_command_keeps_its_name_ports_timing_and_manifest(line, tmp_path):
    assert main(["generate", *line.split(), "-o", str(tmp_path / "core.v")]) == 0
    then, now = MANIFESTS[line], json.loads((tmp_path / "core.json").read_text())
    assert f"module {then['top']} " in (tmp_path / "core.v").read_text()
    assert list(now["ports"]) == list(then["ports"])  # An instance may connect them by position.
    # The manifest may gain keys and options.
    now["options"] = {name: now["options"][name] for name in then["options"]}
    assert {key: now[key] for key in then} == then


@pytest.mark.parametrize(
    ("line", "rows"),
    [
        ("median --window 3 --width 2 --arch auto,systolic", 2),
        ("sorter --depth 2 --width 2", 1),
        ("cfar --train 1 --guard 0 --width 2 --scale 2", 1),
        ("median2d --width 1 --line-width 4", 1),
    ],
)
def test_a_released_report_pairs_with_todays_rows(line, rows, tmp_path, capsys):
    against = ["--against", str(RELEASED / "report.json"), "--tolerance", "1000"]
    assert main(["report", *line.split(), "--target", "gates", *against, "-o", str(tmp_path)]) == 0
    assert f"Compared {rows} of {rows} rows" in capsys.readouterr().out
