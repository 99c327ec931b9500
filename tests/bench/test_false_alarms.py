import pytest

from bench.false_alarms import DESIGNS, TOLERANCE, detector_for, measured_rate


@pytest.mark.parametrize(
    ("design", "detector"), [*((design, "square") for design in DESIGNS), ("ca", "linear")]
)
def test_the_verilog_meets_its_design_rate(design, detector):
    rate = measured_rate(detector_for(design, detector, 1e-3), 600_000, "verilator", seed=0)
    assert rate == pytest.approx(1e-3, rel=TOLERANCE)
