import runpy
from pathlib import Path


def test_the_list_is_the_truth(tmp_path, capsys):
    assert runpy.run_path(Path(__file__).parents[2] / "examples/fmcw.py")["main"](tmp_path) == 0
    out = capsys.readouterr().out
    assert "     33.0        -16.2   33.0 m, -16.1 m/s" in out
    assert "Found 5 of 5 targets, with 0 false alarms." in out
    assert (tmp_path / "fmcw.png").stat().st_size > 10_000
