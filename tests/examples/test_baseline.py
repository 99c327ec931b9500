import re
import runpy
from pathlib import Path


def test_most_of_the_wander_is_removed(tmp_path, capsys):
    runpy.run_path(Path(__file__).parents[2] / "examples/baseline.py")["main"](tmp_path)
    before, after = re.search(r"from (\d+) to (\d+) counts", capsys.readouterr().out).groups()
    assert int(after) < int(before) / 10
    assert (tmp_path / "baseline.png").stat().st_size > 10_000
