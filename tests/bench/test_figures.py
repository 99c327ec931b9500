import json
import re

import pytest

from bench import designs, figures, pages
from bench.baselines import BASELINES
from bench.designs import Line, bare, framed
from bench.measure import configs_of, measure_gates, measure_ice40
from rankcore.cli.cores import config_types
from rankcore.synth.compare import compare
from rankcore.synth.rows import read_rows


def test_the_smallest_tracked_designs_got_no_worse():
    """After a change that is meant, run `python -m bench.figures --tracked`."""
    smallest = [re.sub(r"(\d+,\d+)[\d,]*", r"\1", sweep) for sweep in designs.TRACKED]
    tracked = read_rows(figures.ROOT / figures.TRACKED_FILE, config_types())
    result = compare(tracked, measure_gates(smallest, jobs=1), tolerance=2)
    assert (result.compared, result.worse) == (6, [])


def test_every_design_is_legal_and_every_ratio_has_its_base():
    wanted = figures.wanted([])
    assert all(configs_of(words) for words in wanted if words.split()[0] not in BASELINES)
    bases = {line.relative_to for lines in designs.TABLES.values() for line in lines}
    assert bases - {None} <= set(wanted)


def test_words_pick_a_part():
    assert figures.wanted(["Baselines", "9x8"]) == {framed(9, 8, name): 3 for name in BASELINES}
    assert figures.wanted(["textbook", "5x8"]) == {framed(5, 8, "textbook"): 1}


@pytest.mark.parametrize(
    ("goals", "base", "verdict"),
    [
        ({"lc": 100, "fmax_mhz": 90}, None, ("cells ≤ 100, Fmax ≥ 90", "yes")),
        ({"lc": 99, "fmax_mhz": 91}, None, ("cells ≤ 99, Fmax ≥ 91", "**no**: cells, Fmax")),
        ({"merit": 1}, None, ("merit ≥ 1", "**no**: merit")),
        ({"fmax_mhz": 0.85}, "base", ("Fmax ratio ≥ 0.85 (is 0.750)", "**no**: Fmax")),
        ({"lc": 3}, "base", ("cells ratio ≤ 3 (is 2.000)", "yes")),
    ],
)
def test_goals(goals, base, verdict):
    results = {
        "core": {"lc": 100, "fmax_mhz": 90.0, "merit": None, "status": "ok"},
        "base": {"lc": 50, "fmax_mhz": 120.0},
    }
    assert pages.judge(Line("core", "core", goals, base), results) == verdict


def test_a_small_run_writes_every_file(tmp_path, monkeypatch):
    core, baseline = bare(3, 8, "--arch systolic"), framed(3, 8, "batcher")
    lines = [Line("ours", core, {"merit": 9999}, headline=True), Line("theirs", baseline)]
    monkeypatch.setattr(designs, "TABLES", {"Small": lines})
    monkeypatch.setattr(designs, "CHART", {"systolic": [3], "batcher": [3]})
    monkeypatch.setattr(designs, "TRACKED", ["sorter --depth 3 --width 8"])
    (tmp_path / "README.md").write_text("top\n<!-- figures -->\nstale\n<!-- /figures -->\nend\n")
    figures.regenerate(tmp_path, jobs=1)

    page = (tmp_path / "docs/figures.md").read_text()
    # The baseline's figures under these tools, measured apart from this flow.
    assert re.search(r"theirs +\| - +\| +108 \| +0 \| +108 \| +206.7 \| +1,913.9 ", page)
    assert re.search(r"ours .* 1,913.9 \| merit ≥ 9,999 \| \*\*no\*\*: merit", page)
    cells = measure_ice40({core: 3}, jobs=1)[core]["lc"]
    readme = (tmp_path / "README.md").read_text()
    assert re.fullmatch(
        rf"(?s)top\n<!-- figures -->\n\|.* ours +\| +{cells} \|.*-->\nend\n", readme
    )
    (tracked,) = json.loads((tmp_path / figures.TRACKED_FILE).read_text())
    assert f" {tracked['gates']:,} |" in page
    assert (tmp_path / "docs/images/merit.png").read_bytes().startswith(b"\x89PNG")
