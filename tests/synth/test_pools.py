import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from rankcore.golden.errors import Refusal
from rankcore.host.process import run_tool
from rankcore.synth.pools import cluster, run_all


def test_an_exception_ends_running_tools_and_waiting_jobs(tmp_path):
    pid_file = tmp_path / "pid"

    def long_tool():
        run_tool(["sh", "-c", "echo $$ > draft; mv draft pid; exec sleep 600"], tmp_path)

    def refuse_once_it_runs():
        while not pid_file.exists():
            time.sleep(0.01)
        raise Refusal("no")

    jobs = [(long_tool,), (refuse_once_it_runs,), *[(long_tool,)] * 5]
    with pytest.raises(Refusal), ThreadPoolExecutor(2) as pool:
        run_all(pool, lambda job: job(), jobs, "testing")
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid_file.read_text()), 0)


@pytest.mark.parametrize(("address", "cause"), [("unused", r"rankcore\[cluster\]"), ("", "empty")])
def test_a_cluster_needs_the_extra_and_an_address(monkeypatch, address, cause):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(Refusal, match=cause), cluster(address):
        pass
