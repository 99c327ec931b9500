import dataclasses
import os
import re
import subprocess
import sysconfig

import pytest

from rankcore.cli.cores import dut_for, generate
from rankcore.golden.configs.median import MedianConfig

# A window of one, written out so that a test can plant an exact fault in it.
PASSER = """
module passer (
  input wire aclk, aresetn, s_axis_tvalid, s_axis_tlast, m_axis_tready,
  input wire [7:0] s_axis_tdata,
  output wire s_axis_tready, m_axis_tvalid, m_axis_tlast,
  output wire [7:0] m_axis_tdata
);
  reg running, stalled, full, toggle;
  reg [3:0] word, skid;
  wire refused = m_axis_tvalid && !m_axis_tready;
  wire [3:0] shown = stalled ? skid : word;
  always @(posedge aclk) begin
    running <= !refused;
    stalled <= refused;
    toggle <= !toggle;
    if (running) full <= s_axis_tvalid && s_axis_tready;
    if (running) word <= {s_axis_tlast, s_axis_tdata[2:0]};
    if (running) skid <= word;
    if (!aresetn) {running, stalled, toggle} <= 0;
    if (!aresetn) full <= 0;
  end
  assign s_axis_tready = running;
  assign m_axis_tvalid = full || stalled;
  assign m_axis_tlast = shown[3];
  assign m_axis_tdata = {{5{shown[2]}}, shown[2:0]};
endmodule
"""

FAULTS = {
    None: ("", ""),
    "value": ("s_axis_tdata[2:0]}", "s_axis_tdata[2:1], 1'b0}"),
    "last": ("= shown[3]", "= 1'b1"),
    "output padding": ("{5{shown[2]}}", "5'b0"),
    "input padding": ("s_axis_tdata[2:0]}", "s_axis_tdata[2:0] ^ s_axis_tdata[5:3]}"),
    "unknown data": ("s_axis_tdata[2:0]}", "s_axis_tdata[2:1], 1'bx}"),
    "no reset": ("if (!aresetn) full <= 0;", ""),
    "power-up only": ("if (!aresetn) full <= 0;", "if (!aresetn && full !== 1'b1) full <= 0;"),
    "ready in reset": ("{running, stalled, toggle} <= 0", "{running, stalled, toggle} <= 4"),
    "no skid": ("stalled ? skid : word", "word"),
    "dropped valid": ("full || stalled", "full"),
    "hang": ("s_axis_tready = running", "s_axis_tready = 0"),
    "slow": ("s_axis_tready = running", "s_axis_tready = running && toggle"),
    "pauses": (
        "assign s_axis_tready = running;",
        "reg [4:0] age; always @(posedge aclk) age <= aresetn ? age + 1 : 0;"
        "assign s_axis_tready = running && age < 2;",
    ),
    "lost output": ("s_axis_tvalid && s_axis_tready", "0"),
}


@pytest.fixture(scope="session")
def passer():
    """A small design, with the named fault."""
    design = generate(MedianConfig(window=1, width=3, signed=True, arch="network", name="passer"))

    def build(fault=None, **manifest):
        right, wrong = FAULTS[fault]
        assert right in PASSER
        manifest = {"latency": 1, "interval": 1} | manifest
        return dataclasses.replace(design, verilog=PASSER.replace(right, wrong), **manifest)

    return build


@pytest.fixture(scope="session")
def ready_in_reset():
    """A bare core whose `i_ready` is high in reset, where it loses the sample."""
    config = MedianConfig(window=2, width=1, arch="comparator", interface="valid", name="eager")
    design = generate(config)
    wrapper = """
module eager (input clk, rst, i_valid, i_data, output i_ready, o_valid, o_data);
  wire ready;
  sound core (.clk(clk), .rst(rst), .i_valid(i_valid), .i_ready(ready), .i_data(i_data),
              .o_valid(o_valid), .o_data(o_data));
  assign i_ready = ready || rst;
endmodule
"""
    renamed = design.verilog.replace("module eager", "module sound")
    return dataclasses.replace(design, verilog=renamed + wrapper)


@pytest.fixture(scope="session")
def corrupted():
    """Any design, with the lowest bit of its second output inverted."""

    def corrupt(design):
        bus = dut_for(design).bus
        control, data = bus.control, bus.outputs[0]
        declared = ", ".join(
            f"{p.direction} wire [{p.width - 1}:0] {n}" for n, p in design.ports.items()
        )
        joined = ", ".join(f".{n}({'right' if n == data.port else n})" for n in design.ports)
        wrapper = f"""
module {design.top} ({declared});
  wire [{data.width - 1}:0] right;
  reg [1:0] given;
  sound core ({joined});
  always @(posedge {control["clk"]})
    if ({control["rst"]} != {int(bus.framed)}) given <= 0;
    else if ({control["o_valid"]} && {control.get("o_ready", 1)}) given <= {{given[0], 1'b1}};
  assign {data.port} = right ^ (given == 1);
endmodule
"""
        renamed = re.sub(rf"module {design.top}\b", "module sound", design.verilog)
        return dataclasses.replace(design, verilog=renamed + wrapper)

    return corrupt


@pytest.fixture
def shell(tmp_path):
    """Run commands in an empty folder, with this environment activated, and return their output."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])

    def run(script, **variables):
        done = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", script],
            cwd=tmp_path,
            env={**os.environ, "PATH": path, **{k: str(v) for k, v in variables.items()}},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, f"{script}\n{done.stdout}{done.stderr}"
        return done.stdout

    return run
