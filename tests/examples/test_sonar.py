import runpy
from pathlib import Path


def test_only_ranking_finds_the_second_target(tmp_path, capsys):
    runpy.run_path(Path(__file__).parents[2] / "examples/sonar.py")["main"](tmp_path)
    out = capsys.readouterr().out
    assert "os finds cell 200 in 12, cell 206 in 12 of 12 pings" in out
    assert "ca finds cell 200 in 12, cell 206 in 0 of 12 pings" in out
    assert (tmp_path / "sonar.png").stat().st_size > 10_000
