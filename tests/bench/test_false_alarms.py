import pytest

from bench.false_alarms import TOLERANCE, detector_for, measured_rate
from rankcore.golden.cfar_rates import MEANS, RANKED


@pytest.mark.parametrize(
    ("method", "detector"), [*((method, "square") for method in RANKED + MEANS), ("ca", "linear")]
)
def test_the_verilog_meets_its_design_rate(method, detector):
    rate = measured_rate(detector_for(method, detector, 1e-3), 600_000, "verilator", seed=0)
    assert rate == pytest.approx(1e-3, rel=TOLERANCE)
