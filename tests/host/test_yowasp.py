import pytest

from rankcore.host import yowasp
from rankcore.host.process import ToolFailure


def test_each_yowasp_cache_is_warmed_once(tmp_path, monkeypatch):
    runs = []
    monkeypatch.setattr(yowasp, "run_tool", lambda command, folder: runs.append(command))
    for machine, count in (("one", 1), ("one", 1), ("another", 2)):
        monkeypatch.setenv("YOWASP_CACHE_DIR", str(tmp_path / machine))
        yowasp.warmed.__wrapped__("yosys")
        assert len(runs) == count


def test_a_missing_tool_is_named():
    with pytest.raises(ToolFailure, match="pip install yowasp-nextpnr-other"):
        yowasp.warmed("nextpnr-other")
