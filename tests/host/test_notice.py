import time

from rankcore.host.notice import announced


def test_only_a_slow_step_is_announced(capsys):
    with announced("quick", after=60):
        pass
    with announced("slow", after=0):
        time.sleep(0.3)
    assert capsys.readouterr() == ("", "slow\n")
