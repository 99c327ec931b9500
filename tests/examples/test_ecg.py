import re
import runpy
from pathlib import Path


def test_the_cascade_equals_scipys_and_removes_most_of_the_wander(tmp_path, capsys):
    runpy.run_path(Path(__file__).parents[2] / "examples/ecg.py")["main"](tmp_path)
    out = capsys.readouterr().out
    assert "All 500 samples equal SciPy's." in out
    before, after = re.search(r"from (\d+) to (\d+) counts", out).groups()
    assert int(after) < int(before) / 4
    assert (tmp_path / "ecg.png").stat().st_size > 10_000
