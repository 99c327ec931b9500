import re

import pytest

from rankcore.cli.cores import CORES, generate
from rankcore.cli.main import main
from rankcore.golden import CfarConfig, MedianConfig, Refusal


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
    assert all(f" {name};" in verilog for name in ("engine_cell_n [0:7]", "running", "skid"))


def test_a_module_may_be_named_like_a_signal_but_not_like_a_port():
    assert " skid;" not in generate(MedianConfig(name="skid")).verilog
    with pytest.raises(Refusal, match="ports"):
        generate(MedianConfig(name="aclk"))


def test_the_header_lays_out_the_registers_and_the_user_fields():
    design = generate(CfarConfig(train=2, guard=1, k=3, scale=1.5, runtime=True, registers=True))
    header = " ".join(design.verilog.split("`resetall")[0].split())
    assert "// [0] detect // [8:1] noise" in header
    assert "// 0x0c k 3 bits reset to 3" in header
    assert "Factor: 384 / 2**8" in header


@pytest.mark.parametrize("core", CORES)
def test_nine_signals_in_ten_are_named_for_their_meaning(core, tmp_path):
    """A `term` is one whose name says only which signal reads it."""
    assert main(["generate", *CORES[core].command.split(), "-o", str(tmp_path / "core.v")]) == 0
    verilog = (tmp_path / "core.v").read_text()
    names = re.findall(
        r"^    (?:wire|reg|.* mem2reg .* reg) (?:\[\S+ )?(\w+)", verilog, re.MULTILINE
    )
    vague = [name for name in names if re.search(r"_term\d*$", name)]
    assert len(vague) * 10 <= len(names), vague


@pytest.mark.parametrize("core", CORES)
def test_no_heading_has_too_many_lines_and_no_name_too_many_letters(core):
    verilog = generate(CORES[core].config()).verilog.partition("\n);\n")[2]
    sections = re.split(r"// ----.*", verilog.partition("wire unused")[0])
    assert max(section.count(";") for section in sections) <= 120
    assert max(map(len, re.findall(r"\w+", verilog))) <= 48
    assert "Stages in a row" not in verilog
