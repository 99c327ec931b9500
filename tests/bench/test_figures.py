import itertools
import json
import re

import pytest

from bench import charts, choices, designs, figures, gains, goals, measured, pages, tables
from bench.designs import Line, Table, bare, framed
from bench.measure import Job, configs_of, measure_gates, measure_jobs
from rankcore.cli.cores import config_types
from rankcore.synth.baselines import BASELINES, MEDIAN_BASELINES
from rankcore.synth.compare import compare
from rankcore.synth.rows import Row, read_rows


def test_the_smallest_tracked_designs_got_no_worse():
    """After a change that is meant, run `python -m bench.figures --tracked`."""
    smallest = [re.sub(r"(\d+,\d+)[\d,]*", r"\1", sweep) for sweep in designs.TRACKED]
    tracked = read_rows(figures.ROOT / figures.TRACKED_FILE, config_types())
    result = compare(tracked, measure_gates(smallest, threads=1), tolerance=2)
    assert (result.compared, result.worse) == (6, [])


def test_every_design_is_legal_and_every_ratio_has_its_base():
    wanted = figures.wanted([])
    assert all(configs_of(words) for words, _ in wanted if words.split()[0] not in BASELINES)
    for table in tables.TABLES:
        assert all(table.job(each.relative_to or each.design) in wanted for each in table.lines)
    for target, size in itertools.product(pages.CHIPS, designs.COMPARED):
        for design in (bare(*size), bare(*size, "--arch systolic"), framed(*size, "textbook")):
            assert designs.job_on(target, design) in wanted


def test_words_pick_a_part():
    baselines = {Job(framed(9, 8, name), "ecp5"): 1 for name in MEDIAN_BASELINES}
    assert figures.wanted(["Baseline", "9x8", "ecp5"]) == baselines
    assert figures.wanted(["textbook", "5x8"]) == {Job(framed(5, 8, "textbook")): 1}
    assert figures.wanted(["median-auto", "median-axis", "9x16"]) == {
        Job(bare(9, 16)): 3,
        Job(framed(9, 16)): 3,
    }
    assert len({table.name for table in tables.TABLES}) == len(tables.TABLES)


def test_the_pages_show_the_stored_rows():
    """After a merge or a change of labels, run `python -m bench.figures --pages`."""
    results = measured.load(figures.ROOT, figures.groups())
    tracked = read_rows(figures.ROOT / figures.TRACKED_FILE, config_types())
    assert (figures.ROOT / "docs/figures.md").read_text() == pages.figures_page(results, tracked)
    assert pages.readme_tables(results) in (figures.ROOT / "README.md").read_text()


def row(latency=1, baseline=None, interface="valid", window=9, **taken):
    options = {"window": window, "width": 8, "interface": interface}
    fixed = {"core": "median", "target": "ice40", "device": None, "top": "m", "requested": {}}
    return Row(
        **fixed, options=options, latency=latency, interval=1, figures=taken, baseline=baseline
    )


@pytest.mark.parametrize(
    ("bounds", "base", "missed"),
    [
        ({"lc": 100, "fmax_mhz": 90}, None, []),
        ({"lc": 99, "fmax_mhz": 91}, None, ["at most 99", "at least 91"]),
        ({"merit": 1}, None, ["at least 1"]),
        ({"fmax_mhz": 0.85}, "base", ["at least 102"]),
        ({"lc": 3}, "base", []),
    ],
)
def test_goals(bounds, base, missed, monkeypatch):
    monkeypatch.setattr(
        tables, "TABLES", [Table("small", "", [Line("core", "core", bounds, base)])]
    )
    results = {
        Job("core"): row(lc=100, fmax_mhz=90.0, merit=None),
        Job("base"): row(lc=50, fmax_mhz=120.0),
    }
    assert [line.split("goal is ")[1] for line in goals.missed_goals(results)] == missed


def test_a_gain_is_over_the_best_baseline_of_the_same_size():
    rivals = [row(1, "textbook", merit=10), row(7, "batcher", merit=20)]
    rivals.append(row(1, "textbook", window=3, merit=99))
    assert gains.gain(row(1, merit=30), rivals) == 1.5
    assert gains.gain(row(1, merit=30), rivals, equal_latency=True) == 3
    assert gains.gain(row(4, merit=30), rivals, equal_latency=True) is None
    assert gains.gain(row(1, interface="axis", merit=30), rivals) is None


def test_a_baseline_has_the_figures_that_were_measured_apart_from_this_flow():
    (taken,) = measure_jobs({Job(framed(3, 8, "batcher")): 3}, threads=1).values()
    assert taken.figures["lc"] == 108
    assert (taken.figures["fmax_mhz"], round(taken.figures["merit"], 1)) == (206.7, 1913.9)


def test_a_small_run_writes_every_file(tmp_path, monkeypatch):
    core, baseline = bare(3, 8, "--arch systolic"), framed(3, 8, "batcher")
    lines = [Line("ours", core, headline=True), Line("auto", bare(3, 8)), Line("theirs", baseline)]
    monkeypatch.setattr(tables, "TABLES", [Table("small", "Small", lines)])
    monkeypatch.setattr(pages, "SEEDS", {"ice40": 1})
    monkeypatch.setattr(designs, "COMPARED", [(3, 8)])
    merits = charts.CHARTS["chart"]._replace(windows={"systolic": [3], "batcher": [3]})
    monkeypatch.setattr(charts, "CHARTS", {"chart": merits})
    monkeypatch.setattr(designs, "TRACKED", ["sorter --depth 3 --width 8"])
    monkeypatch.setattr(pages, "CHIPS", {"ice40": "iCE40"})
    (tmp_path / "README.md").write_text("top\n<!-- figures -->\nstale\n<!-- /figures -->\nend\n")
    monkeypatch.setattr(choices, "SIZES", [(3, 8), (4095, 32)])
    monkeypatch.setattr(choices, "INTERVALS", (1,))
    monkeypatch.setattr(choices, "CHARTS", {"ice40": choices.CHARTS["ice40"]})
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs/engines.md").write_text("<!-- figures --><!-- /figures -->")
    results = figures.regenerate(tmp_path, [], threads=1)

    chart, fastest = (tmp_path / "docs/engines.md").read_text(), results[choices.jobs()[0]].figures
    assert f"`network`: {fastest['lc']}, {fastest['fmax_mhz']:.0f} MS/s" in chart
    assert re.search(r"4,095 \| +32 \| `\w+`: too large", chart)

    page = (tmp_path / "docs/figures.md").read_text()
    assert re.search(r"theirs +\| bare +\| - +\| +108 \| +0 \| +108 \| ", page)
    cells, merit = results[Job(core)].figures["lc"], results[Job(bare(3, 8))].figures["merit"]
    readme = (tmp_path / "README.md").read_text()
    assert re.fullmatch(
        rf"(?s)top\n<!-- figures -->\n\|.* ours +\| bare +\| +{cells} \|.*-->\nend\n", readme
    )
    gain = float(re.search(r"3x8 +\| (\S+)x", readme)[1])
    assert gain == pytest.approx(merit / results[Job(baseline)].figures["merit"], abs=0.011)
    (tracked,) = json.loads((tmp_path / figures.TRACKED_FILE).read_text())
    assert f" {tracked['gates']:,} |" in page
    assert (tmp_path / "docs/images/merit.png").read_bytes().startswith(b"\x89PNG")

    (tmp_path / "docs/figures.md").unlink()
    assert list(figures.regenerate(tmp_path, ["small", "ours"], threads=1)) == [Job(core)]
    assert (tmp_path / "docs/figures.md").read_text() == page
