import runpy
from pathlib import Path

import numpy as np

MAIN = runpy.run_path(Path(__file__).parents[2] / "examples/fmcw.py")["main"]


def test_the_list_is_the_truth(tmp_path, capsys):
    assert MAIN(tmp_path) == 0
    out = capsys.readouterr().out
    assert "     33.0        -16.2   33.0 m, -16.1 m/s" in out
    assert "     1400       33.0   33.0 m" in out
    assert "Found the car in 8 of 8 chirps." in out
    assert "Found 5 of 5 targets, with 0 false alarms." in out
    assert (tmp_path / "fmcw.png").stat().st_size > 10_000


def test_a_recording_of_magnitudes(tmp_path):
    profiles = np.full((2, 30), 500, np.uint16)
    profiles[1, 12] = 60_000
    np.save(tmp_path / "in.npy", profiles)
    assert MAIN(tmp_path, tmp_path / "in.npy") == 0
    assert (tmp_path / "list.csv").read_text() == "microseconds,cell\n60,12\n"
