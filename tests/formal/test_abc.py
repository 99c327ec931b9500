import pytest

from rankcore.formal.abc import INDUCTION, SEARCH, TO_GATES, solve
from rankcore.formal.witness import replay
from rankcore.host.yowasp import run_yosys


@pytest.fixture
def model(tmp_path):
    """A counter from 0 to 9, and a register of unknown content. Returns a solver for an alarm."""

    def build(alarm):
        (tmp_path / "m.v").write_text(f"""module m (input clk, go, output alarm);
            reg [3:0] count = 0; reg unknown;
            always @(posedge clk) if (go) count <= count == 9 ? 0 : count + 1;
            always @(posedge clk) unknown <= 1'b0;
            assign alarm = {alarm};
        endmodule""")
        writing = "write_aiger -zinit m.aig; write_aiger -zinit -ascii m.aag"
        run_yosys(f"read_verilog m.v; proc; {TO_GATES}; {writing}", tmp_path)
        return lambda engine: solve(tmp_path, "read_aiger m.aig", engine, 600)

    return build


def test_depths_are_exact_and_the_witness_replays(model, tmp_path):
    run = model("count == 7")
    assert run(f"{SEARCH} -F 7")[:2] == ("unknown", 7)
    assert run(f"{INDUCTION} -F 6").clocks <= 7
    found = run(f"{SEARCH} -F 8")
    assert found[:2] == ("rises", 8)
    assert list(replay((tmp_path / "m.aag").read_text(), found.witness)) == [0] * 7 + [1]


@pytest.mark.parametrize("alarm", ["count == 12", "count[0] && !count[0]"])
def test_induction_proves_what_never_happens(model, alarm):
    assert model(alarm)(INDUCTION).status == "never"


def test_a_register_powers_up_in_any_state(model):
    assert model("unknown")(INDUCTION)[:2] == ("rises", 1)
