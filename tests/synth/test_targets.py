import pytest

from bench.measure import subject_of
from rankcore.cli.cores import generate
from rankcore.golden.configs.median import MedianConfig
from rankcore.synth.circuit import Circuit
from rankcore.synth.estimates import intel_figures
from rankcore.synth.targets import setups_for


@pytest.mark.parametrize(
    ("targets", "devices", "expected"),
    [
        ([], [], [("ice40", "hx8k"), ("gates", None)]),
        ([], ["45k"], [("ecp5", "45k")]),
        ([], ["gw1nr-9"], [("gowin", "gw1nr-9")]),
        (["altera", "intel"], [], [("intel", "cyclonev")]),
        (
            ["gowin", "ice40"],
            ["up5k", "hx1k"],
            [("gowin", "gw1n"), ("ice40", "up5k"), ("ice40", "hx1k")],
        ),
    ],
)
def test_devices_go_to_their_own_targets(targets, devices, expected):
    assert [(setup.target, setup.device) for setup in setups_for(targets, devices)] == expected


@pytest.mark.parametrize("device", ["hx8k", "25k", "xc7", "gw1n", "gw1nr-9", "cyclonev"])
def test_each_family_infers_its_block_ram(device):
    design = generate(MedianConfig(window=1000, width=16, arch="comparator", interface="valid"))
    (setup,) = setups_for(devices=[device], seeds=0)
    figures = setup.method.measure(Circuit(design.verilog, design.top), setup)
    logic = figures[setup.method.figures[0]]
    assert figures["bram"] >= 2
    assert not figures.get("lutram")
    assert 16 < logic < 1000  # The window has 16,000 bits.
    assert 16 < figures.get("ff", logic) < 1000


@pytest.mark.parametrize(
    "design",
    [
        "median --window 9 --arch ranks",
        "median --window 40 --width 7 --arch histogram",
        "median --window 63 --arch pipeheap",  # Its reads give the old word.
        "hampel --window 31 --interval 200",
        "sorter --mode merge --depth 32",
        "cfar --train 16 --method ca",
        "median2d --line-width 640",
        "cfar2d --train 1 --guard 0 --line-width 64 --method ca",
    ],
)
def test_intel_infers_every_ram(design):
    circuit = subject_of(f"{design} --family intel").circuit
    # Up to the step that would build the remaining memories from registers.
    script = f"synth_intel_alm -top {circuit.top} -run :map_ffram\ntee -q -o stat.json stat -json"
    cells = circuit.synthesize(script, "stat.json").json()["design"]["num_cells_by_type"]
    assert cells.keys() & {"MISTRAL_M10K", "MISTRAL_MLAB"}
    assert "$mem_v2" not in cells


def test_intel_counts_an_mlab_for_twenty_bits_of_a_word():
    verilog = """module rams (input clk, input [2:0] w, r, input [20:0] d, output [24:0] q);
    reg [20:0] wide[0:7]; reg [3:0] narrow[0:7]; assign q = {wide[r], narrow[w ^ r]};
    always @(posedge clk) begin wide[w] <= d; narrow[w] <= d; end endmodule"""
    figures = intel_figures(Circuit(verilog, "rams"), "cyclonev")
    assert (figures["lutram"], figures["bram"], figures["ff"]) == (3, 0, 0)
    assert (figures["lut"], figures["alms"], figures["levels"]) == (3, 32, 2)
