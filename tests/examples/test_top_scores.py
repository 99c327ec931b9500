import re
import runpy
from pathlib import Path


def test_the_best_scores_equal_numpys_even_where_they_tie(tmp_path, capsys):
    runpy.run_path(Path(__file__).parents[2] / "examples/top_scores.py")["main"](tmp_path)
    out = capsys.readouterr().out
    assert "Every output matches the model" in out
    assert int(re.search(r"equal NumPy's, (\d+) of them with a tie", out)[1]) > 0
