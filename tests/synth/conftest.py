import pytest

from rankcore.golden.configs.median import MedianConfig


@pytest.fixture
def make_row():
    """A valid row of an iCE40 report, with some keys changed."""

    def make(**changes):
        return {
            "format_version": 1,
            "core": "median",
            "target": "ice40",
            "device": "hx8k",
            "top": "m",
            "options": MedianConfig(window=9, arch="ranks").options(),
            "requested": {},
            "latency": 4,
            "interval": 1,
            "status": "ok",
            "seeds": 3,
            "lc": 100,
            "bram": 0,
            "fmax_mhz": 105.0,
            "note": "",
            "tools": {"yosys": "1"},
        } | changes

    return make
