import os
import select

import pytest

from rankcore.host.process import ToolFailure, ToolTimeout, run_tool


def test_arguments_stay_text(tmp_path):
    assert run_tool(["echo", "$(exit 1); 'a b'"], tmp_path).stdout == "$(exit 1); 'a b'\n"


def test_failures_name_the_tool(tmp_path):
    with pytest.raises(ToolFailure, match="no-such-tool was not found"):
        run_tool(["no-such-tool"], tmp_path)
    with pytest.raises(ToolFailure, match="sh failed:\nthe cause"):
        run_tool(["sh", "-c", "echo the cause >&2; exit 3"], tmp_path)


def test_a_time_limit_ends_the_tools_children_too(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    with pytest.raises(ToolTimeout):
        run_tool(["sh", "-c", "sleep 100 >pipe & wait"], tmp_path, timeout=1)
    # The pipe ends only once its writer is gone.
    assert select.select([reader], [], [], 20)[0] and os.read(reader, 1) == b""
    os.close(reader)


def test_a_tool_leaves_no_temporary_files(tmp_path):
    left = run_tool(["mktemp"], tmp_path).stdout.strip()
    assert left and not os.path.lexists(left)


def test_a_variable_can_be_set_and_unset(tmp_path, monkeypatch):
    monkeypatch.setenv("THEIRS", "1")
    command = ["sh", "-c", "echo ${THEIRS-unset} $OURS"]
    assert run_tool(command, tmp_path, env={"THEIRS": None, "OURS": "2"}).stdout == "unset 2\n"
