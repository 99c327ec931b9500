import runpy
from pathlib import Path

import pytest
import yaml

from rankcore.cli.cores import CORES

ROOT = Path(__file__).parents[2]
FOLDER = ROOT / "integrations/fusesoc"

MAP_DETECTOR = """CAPI=2:
name: ::radar:0
filesets:
  rtl:
    depend: ["::rankcore"]
generate:
  detector:
    generator: rankcore
    parameters: {core: cfar2d, method: ca, train: 0x2, guard: 1, width: 2, line-width: 8}
targets:
  default: {filesets: [rtl], generate: [detector], toplevel: unused, default_tool: icarus}
"""


@pytest.fixture
def fusesoc(shell, tmp_path):
    (tmp_path / "fusesoc.conf").write_text("[main]\ncache_root = cache\nlibrary_root = library\n")
    start = 'fusesoc --config fusesoc.conf --cores-root "$ROOT/integrations"'
    return lambda words: shell(f"{start} {words}", ROOT=ROOT)


def test_fusesoc_generates_the_core_and_simulates_it(fusesoc):
    out = fusesoc('--cores-root "$ROOT/examples" run --target sim spike_alarm')
    assert "Module despike" in out
    assert "PASS" in out


def test_a_size_that_yaml_takes_for_hexadecimal_is_built_as_written(fusesoc, tmp_path):
    (tmp_path / "radar.core").write_text(MAP_DETECTOR)
    assert "_train0x2_guard1_" in fusesoc("--cores-root . run --setup radar")


@pytest.mark.parametrize("entries", ["a: {train: 8}\nb: [{train: 0x8}]", "a: {guard: 8}"])
def test_a_size_whose_spelling_is_in_doubt_is_refused(entries, tmp_path):
    (tmp_path / "radar.core").write_text(f"CAPI=2:\n{entries}\n")
    command_words = runpy.run_path(str(FOLDER / "generator.py"))["command_words"]
    with pytest.raises(SystemExit, match="put the value of train in quotes"):
        command_words({"core": "cfar2d", "train": 8}, tmp_path)
    assert command_words({"core": "cfar2d", "train": "0x8"}, tmp_path)[1] == "--train=0x8"
    assert command_words({"core": "cfar", "train": 8}, tmp_path)[1] == "--train=8"


def test_the_usage_names_every_core():
    described = yaml.safe_load((FOLDER / "rankcore.core").read_text())
    usage = described["generators"]["rankcore"]["usage"]
    assert set(CORES) <= set(usage.replace(",", " ").replace(".", " ").split())
