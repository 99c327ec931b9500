import pytest

from rankcore.cli.cores import generate
from rankcore.golden import MedianConfig, Refusal


def test_the_header_and_the_manifest_describe_the_core():
    design = generate(MedianConfig(window=9, width=12, arch="systolic", name="smooth"))
    header = design.verilog.split("`resetall")[0]
    command = "rankcore generate median --window 9 --width 12 --name smooth --arch systolic"
    assert command in header and f"Latency:  {design.latency} " in header
    manifest = design.manifest()
    assert manifest["top"] == "smooth" and "module smooth (" in design.verilog
    assert manifest["ports"]["m_axis_tdata"] == {"direction": "output", "width": 16}
    assert all(port in header for port in manifest["ports"])


def test_signal_names_survive():
    verilog = generate(MedianConfig(window=9, arch="systolic")).verilog
    assert all(f" {name};" in verilog for name in ("engine_cell3_n", "running", "skid"))


def test_a_module_may_be_named_like_a_signal_but_not_like_a_port():
    assert " skid;" not in generate(MedianConfig(name="skid")).verilog
    with pytest.raises(Refusal, match="ports"):
        generate(MedianConfig(name="aclk"))
