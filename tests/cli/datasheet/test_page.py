import html
import json
import re
import subprocess
from pathlib import Path

import pytest

from rankcore.cli.cores import CORES, generate
from rankcore.formal.outlook import Outlook
from rankcore.golden import MedianConfig
from rankcore.golden.configs.settings import SETTING_MEANINGS
from rankcore.golden.ports import FIELD_MEANINGS
from rankcore.synth.measured import remember
from rankcore.synth.sweep import Subject
from rankcore.synth.targets import Setup

SMALL = {
    "median": "--window 5 --width 3 --runtime --registers --sideband 4",
    "hampel": "--window 3 --width 2 --interface valid",
    "sorter": "--mode word --depth 3 --width 12 --payload 2 --index",
    "cfar": "--train 1 --guard 0 --width 3 --method ca --scale 2 --edge wrap --max-frame 16",
    "median2d": "--width 1 --line-width 8 --rams rams.v",
    "cfar2d": "--train 0x1 --guard 0 --width 2 --line-width 8 --scale 1 --list --peaks",
}

# Writes what does not fit, and what was drawn, into the page.
MEASURING = """<script>
const box = (element) => element.getBoundingClientRect();
const sticksOut = (a, b) => box(a).right > box(b).right + 1 || box(a).left < box(b).left - 1;
const stages = [...document.querySelectorAll(".blocks rect")];
const around = (text) => stages.findLast((each) =>
  box(each).top <= box(text).top && box(text).bottom <= box(each).bottom
  && box(each).left <= box(text).left && box(text).left <= box(each).right);
const texts = [...document.querySelectorAll("svg text")];
const found = {
  wide: [...document.querySelectorAll("h1, pre, table")].filter((e) => sticksOut(e, document.body)),
  cut: texts.filter((e) => e.textContent && sticksOut(e, around(e) || e.ownerSVGElement)),
};
document.body.dataset.found = JSON.stringify({
  wide: found.wide.map((e) => e.textContent),
  cut: found.cut.map((e) => e.textContent),
  stages: stages.length,
  waves: [...document.querySelectorAll(".WaveDrom use")].map((e) => e.getBBox().width > 0),
  loaded: performance.getEntriesByType("resource").length,
});
</script>"""


@pytest.fixture
def sheet(rankcore):
    def make(line):
        outcome = rankcore(f"generate {line} -o core.v --datasheet core.html")
        assert outcome.status == 0, outcome
        return Path("core.html").read_text(), json.loads(Path("core.json").read_text())

    return make


def rows(page, table):
    """The cells of the table with this id, by the first of each row."""
    found = re.search(rf'(?s)<table id="{table}">(.*?)</table>', page)
    lines = re.findall(r"(?s)<tr>(.*?)</tr>", re.sub(r"<thead>.*", "", found[1]) if found else "")
    cells = [re.findall(r"(?s)<t[dh].*?>(.*?)</t[dh]>", line) for line in lines]
    texts = [[html.unescape(re.sub("<.*?>", "", cell)) for cell in line] for line in cells]
    return {first: rest for first, *rest in texts}


@pytest.mark.parametrize("core", CORES)
def test_the_page_agrees_with_the_manifest(core, sheet):
    page, manifest = sheet(f"{core} {SMALL[core]}")
    ports = {name: [p["direction"], str(p["width"])] for name, p in manifest["ports"].items()}
    assert {name: row[:2] for name, row in rows(page, "ports").items()} == ports
    speed = [int(row[0].split()[0]) for row in rows(page, "speed").values()]
    assert speed[:3] == [manifest[key] for key in ("latency", "interval", "longest_wait")]
    assert speed[3] * manifest["interval"] >= manifest["longest_wait"]
    fields = rows(page, "m_axis_tuser") | rows(page, "o_user")
    lowest = {name: int(row[0].split(":")[-1]) for name, row in fields.items()}
    assert lowest == {name: f["offset"] for name, f in manifest.get("user_fields", {}).items()}
    assert fields.keys() <= FIELD_MEANINGS.keys()
    assert {name.removeprefix("cfg_") for name in rows(page, "settings")} <= SETTING_MEANINGS.keys()
    offsets = {row[0]: int(offset, 16) for offset, row in rows(page, "registers").items()}
    assert offsets == {name: r["offset"] for name, r in manifest.get("registers", {}).items()}
    for ram in manifest.get("rams", []):
        assert rows(page, "rams")[ram["module"]][:2] == [str(ram["depth"]), str(ram["width"])]
    assert not re.search(r'<script|<link|<img|@import|https?:|(href="|url\()[^#]', page)


def test_the_cost_is_there_once_the_printed_command_has_run(sheet, rankcore):
    line = "median --window 2 --width 1 --family asic --interface valid"
    (command,) = re.findall(r"<pre>rankcore (report [^<]*)</pre>", sheet(line)[0])
    assert rankcore(command.replace("\\\n", "")).status == 0
    (row,) = json.loads(Path("costs/report.json").read_text())
    page = sheet(f"{line} --name renamed")[0]
    assert f"<tr><td>{row['gates']}</td><td>{row['ff']}</td>" in page
    assert "has not been measured" not in page


def test_a_users_text_stays_text(sheet, tmp_path, monkeypatch):
    monkeypatch.setenv("RANKCORE_CACHE", str(tmp_path / "cache"))
    assert "has not been measured" in sheet("median --width 1")[0]
    library = "<b>cells</b> & `{{ 7 * 7 }}`.lib"
    subject = Subject.of(config := MedianConfig(width=1), generate(config))
    remember(subject.circuit, subject.blank_row(Setup("liberty", library)))
    assert html.escape(library) in sheet("median --width 1")[0]


@pytest.mark.parametrize(
    ("outlook", "verdict"),
    [
        (Outlook("invariants", "it sorts", True), "PROVED is within reach"),
        (Outlook("invariants", "it sorts", False), "BOUNDED is within reach"),
        (Outlook("search", "it sorts", True), "Expect BOUNDED"),
        (Outlook("search", "it sorts", False), "BOUNDED at best"),
        (Outlook("out of reach"), "Only the bus rules"),
        (Outlook("refused", "no specification"), "Nothing"),
    ],
)
def test_the_page_promises_no_more_than_a_proof_can_give(outlook, verdict, sheet, monkeypatch):
    monkeypatch.setattr("rankcore.cli.datasheet.page.outlook", lambda *_: outlook)
    section = sheet("median --window 1 --width 1 --interface valid")[0].partition('id="formal"')[2]
    assert f"<b>{verdict}" in section and outlook.text in section


def test_the_datasheet_may_not_replace_the_core(refusal):
    assert "core.v" in refusal("generate median -o core.v --datasheet core.v")


def test_a_browser_shows_and_prints_all_of_the_page(sheet, tmp_path):
    page, _ = sheet(f"cfar2d {SMALL['cfar2d']} --runtime --registers --name {'long' * 31}")
    # The page forbids all scripts, and so the one that measures it.
    Path("measured.html").write_text(re.sub(r"<meta http-equiv.*", "", page) + MEASURING)
    browser = ["chromium", "--headless", "--no-sandbox", "--disable-gpu"]
    browser += [f"--user-data-dir={tmp_path / 'profile'}", "--host-resolver-rules=MAP * ~NOTFOUND"]
    browser += ["--window-size=710,1000", "--print-to-pdf=page.pdf", "--dump-dom"]  # As wide as A4.
    dom = subprocess.run(
        [*browser, (tmp_path / "measured.html").as_uri()],
        capture_output=True,
        text=True,
        check=True,
        timeout=120,
    ).stdout
    found = json.loads(html.unescape(re.search(r'data-found="([^"]*)"', dom)[1]))
    assert (found["wide"], found["cut"], found["loaded"]) == ([], [], 0)
    assert found["stages"] >= 5 and len(found["waves"]) > 100 and all(found["waves"])
    assert 2 <= len(re.findall(rb"/Type /Page\b", Path("page.pdf").read_bytes())) <= 8
