import re

import pytest

from bench.baselines import batcher
from bench.profile import profile


def test_the_path_adds_up_to_the_clock_period():
    text = "\n".join(profile(batcher(3, 8), 1, seeds=1))
    mhz = float(re.search(r"^cells 108 .* Fmax (\S+) MHz", text)[1])
    assert float(text.splitlines()[-1].split()[0]) == pytest.approx(1000 / mhz, abs=0.01)
    assert re.search(r"^( +\d+){3} +\.  s#_#$", text, re.MULTILINE)
