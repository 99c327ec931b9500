import pytest

from bench.false_alarms import DESIGNS, TOLERANCE, detector_for, measured_rate


@pytest.mark.parametrize(
    ("design", "detector", "iq"),
    [*((design, "square", False) for design in DESIGNS), ("ca", "linear", True)],
)
def test_the_verilog_meets_its_design_rate(design, detector, iq):
    rate = measured_rate(detector_for(design, detector, 1e-3, iq), 600_000, "verilator", seed=0)
    assert rate == pytest.approx(1e-3, rel=TOLERANCE)
