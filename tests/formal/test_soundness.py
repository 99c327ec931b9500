"""Wrong cores that a careless prover would pass."""

import dataclasses
import re

import pytest

from rankcore.cli.cores import claim_for, dut_for, generate
from rankcore.formal.proof import Claim, prove
from rankcore.formal.search.strategy import Search
from rankcore.formal.spec.median2d import Median2dSpec
from rankcore.golden import Median2dConfig, MedianConfig
from rankcore.hdl.engines import systolic
from rankcore.hdl.engines.invariants import ProvedEngine
from rankcore.hdl.parts import memory

AMPLE_SECONDS = 900
RESIDUAL = MedianConfig(window=3, width=1, residual=True, interface="valid", arch="systolic")
IMAGE = Median2dConfig(width=1, line_width=4, registers=True)


def proof_of(design, bound=None):
    return prove(dut_for(design), claim_for(design.config), AMPLE_SECONDS, bound)


def edited(design, pattern, replacement):
    verilog, count = re.subn(pattern, replacement, design.verilog, count=1)
    assert count
    return dataclasses.replace(design, verilog=verilog)


def appended(design, lines):
    return edited(design, "endmodule", f"{lines}\nendmodule")


def wrapped(design, lines, **renamed):
    """Inside a module of the same name, in which some outputs pass through further logic."""
    ports = design.ports.items()
    declared = ", ".join(f"{p.direction} wire [{p.width - 1}:0] {name}" for name, p in ports)
    inner = "".join(f"wire [{design.ports[n].width - 1}:0] {own};\n" for n, own in renamed.items())
    joined = ", ".join(f".{name}({renamed.get(name, name)})" for name in design.ports)
    wrapper = (
        f"module {design.top} ({declared});\n{inner}sound core ({joined});\n{lines}\nendmodule"
    )
    verilog = design.verilog.replace(f"module {design.top}", "module sound") + wrapper
    return dataclasses.replace(design, verilog=verilog)


def test_a_valid_that_waits_for_ready_is_false():
    design = generate(MedianConfig(window=3, width=2))
    wrong = wrapped(design, "assign m_axis_tvalid = own && m_axis_tready;", m_axis_tvalid="own")
    assert proof_of(wrong).outcome == "failed"


def test_a_valid_that_waits_for_an_earlier_ready_is_false(passer):
    design = edited(
        passer(),
        r"assign m_axis_tvalid = .*;",
        "reg asked; assign m_axis_tvalid = (full || stalled) && asked;",
    )
    design = edited(
        design, "running <= !refused;", "running <= !(full || stalled) || asked && m_axis_tready;"
    )
    design = appended(
        design, "always @(posedge aclk) asked <= aresetn && (asked || m_axis_tready);"
    )
    assert proof_of(design).outcome == "failed"


def test_a_read_that_meets_a_write_gives_any_word(monkeypatch):
    def short(m, value, push, pop, words, name):
        return memory.queue(m, value, push, pop, words - 2, name)

    monkeypatch.setattr(systolic, "queue", short)
    config = MedianConfig(window=3, width=1, runtime=True, arch="systolic", interface="valid")
    assert proof_of(generate(config), bound=14).outcome == "failed"


@pytest.mark.parametrize(
    ("mark", "outcome"),
    [
        ("", "bounded"),
        ("(* no_rw_check *)", "failed"),
        ('(* ramstyle = "no_rw_check" *)', "failed"),
    ],
)
def test_only_a_ram_without_the_mark_gives_the_old_word(mark, outcome):
    design = generate(MedianConfig(window=5, width=1, arch="pipeheap", interface="valid"))
    marked, count = re.subn(r"(?=reg \S+ engine_level\d_samples )", f"{mark} ", design.verilog)
    assert count == 2
    assert proof_of(dataclasses.replace(design, verilog=marked), bound=24).outcome == outcome


def test_invariants_hold_whether_or_not_a_ram_has_the_mark():
    design = generate(MedianConfig(window=3, width=1, arch="comparator", interface="valid"))
    proof = proof_of(
        dataclasses.replace(design, verilog=design.verilog.replace("no_rw_check", "x"))
    )
    assert proof.outcome == "proved"
    assert any(line.startswith("Links") for line in proof.lines)


def test_a_core_cannot_choose_the_window_that_it_is_held_to(monkeypatch):
    config = MedianConfig(window=3, width=2, arch="systolic", interface="valid")
    minimum = dut_for(dataclasses.replace(config, rank=0, name=config.top))
    listed = ProvedEngine.window_at
    monkeypatch.setattr(
        ProvedEngine, "window_at", lambda own, t: [*listed(own, t), t.graph.constant(0, 2)]
    )
    design = dataclasses.replace(minimum.design, config=config)
    dut = dataclasses.replace(
        dut_for(design), hardware=lambda _: minimum.hardware(minimum.design.config)
    )
    assert prove(dut, claim_for(config), AMPLE_SECONDS).outcome == "failed"


@pytest.mark.parametrize(
    ("logic", "reason"),
    [
        ("always @(negedge clk) late <= own;", "late does not change on the rising edge of clk"),
        ("always @(posedge i_valid) late <= own;", "late does not change on the rising edge"),
        ("always @* if (i_valid) late = own;", "late does not change on the rising edge"),
        ("always @* late = own && clk;", "logic reads clk"),
        ("wire ring = !ring && own; always @* late = ring;", "loop of gates"),
        ("always @* late = own; assign o_valid = i_valid;", "conflicting"),
    ],
)
def test_only_synchronous_logic_is_read(logic, reason):
    lines = f"reg late; {logic} assign o_valid = late;"
    proof = proof_of(wrapped(generate(RESIDUAL), lines, o_valid="own"))
    assert proof.outcome == "failed"
    assert reason.removeprefix("late") in proof.lines[-1]


@pytest.mark.parametrize(
    "logic",
    [
        "reg wrong = 0; always @(posedge clk) wrong <= wrong;",
        "reg rom [0:1]; initial begin rom[0] = 0; rom[1] = 0; end\n"
        "always @(posedge clk) if (rst) rom[i_data] <= 0; wire wrong = rom[i_data];",
        "wire wrong;",
        "wire wrong = 1'bx;",
        "reg wrong; always @(posedge clk) wrong <= wrong; always @* assume (!wrong);",
    ],
)
def test_initial_and_undefined_values_are_any_values(logic):
    lines = f"{logic}\nassign o_data = own ^ wrong;"
    assert proof_of(wrapped(generate(RESIDUAL), lines, o_data="own"), bound=4).outcome == "failed"


def test_input_may_not_be_refused_for_ever_under_registers():
    design = generate(MedianConfig(window=2, width=1, runtime=True, registers=True))
    lines = """reg done; always @(posedge aclk) done <= aresetn && (done || s_axis_tready);
        assign s_axis_tready = ready && !done; wire valid = s_axis_tvalid && !done;"""
    wrong = wrapped(design, lines, s_axis_tready="ready")
    wrong = edited(
        wrong, r"\.s_axis_tvalid\(s_axis_tvalid\)", ".s_axis_tvalid(s_axis_tvalid && s_axis_tready)"
    )
    proof = proof_of(wrong)
    assert (proof.outcome, proof.lines[-2][:8]) == ("failed", "Progress")


def test_an_image_filter_is_proved_with_its_registers_and_not_with_a_wrong_one():
    design = generate(IMAGE)
    assert proof_of(design).outcome == "proved"
    lines = "assign s_axil_rdata = own >> 1;"
    assert proof_of(wrapped(design, lines, s_axil_rdata="own")).outcome == "failed"


def test_a_search_of_short_lines_is_never_the_whole_proof():
    config = Median2dConfig(size="1x3", width=1, line_width=16)
    proof = prove(dut_for(config), Claim(Median2dSpec), AMPLE_SECONDS, 4)
    assert proof.outcome == "bounded"
    assert "short frames or lines" in proof.last_word


def late_fault(config):
    lines = """reg [15:0] age; always @(posedge clk) age <= rst ? 0 : age + 1;
        assign o_data = own ^ (age == 60000);"""
    return wrapped(generate(config), lines, o_data="own")


def test_a_fault_beyond_the_search_is_only_bounded():
    assert proof_of(late_fault(RESIDUAL), bound=6).last_word.startswith("BOUNDED")


def test_a_bounded_search_cannot_clear_a_core_whose_invariants_fail(monkeypatch):
    run = Search.run
    monkeypatch.setattr(Search, "run", lambda own, spec, timing, _: run(own, spec, timing, 6))
    proof = proof_of(late_fault(dataclasses.replace(RESIDUAL, residual=False)))
    assert proof.outcome == "not proved"
    assert proof.lines[1].startswith("Invariants: the induction fails")
