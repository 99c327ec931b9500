import gzip
from pathlib import Path

import pytest

from rankcore.golden.errors import Refusal
from rankcore.synth import liberty
from rankcore.synth.circuit import Circuit
from rankcore.synth.liberty import Library

CELLS = Path(__file__).with_name("toy.lib").read_text()
NAND = Circuit(
    """module m(input clk, a, b, output reg y); reg p, q;
    always @(posedge clk) begin p <= a; q <= b; y <= ~(p & q); end endmodule""",
    "m",
)


def library(tmp_path, content):
    path = tmp_path / "cells é; [exit] $x.lib"
    path.write_bytes(content)
    return Library.read(path)


@pytest.mark.parametrize(("unit", "delay"), [("1ns", 600.0), ("1ps", 0.6)])
def test_area_and_delay_are_the_sums_of_the_cells(tmp_path, unit, delay):
    """Three flip-flops and a NAND. Clock to output is 300, the NAND 200, and setup 100."""
    found = library(tmp_path, CELLS.replace("1ps", unit).encode()).figures(NAND)
    assert found == {"cell_area": 34, "cell_count": 4, "memory_bits": 0, "delay_ns": delay}


def test_without_opensta_there_is_still_an_area(tmp_path, monkeypatch):
    monkeypatch.setattr(liberty.shutil, "which", lambda name: None)
    found = library(tmp_path, CELLS.encode()).figures(NAND)
    assert (found["cell_area"], found["delay_ns"]) == (34, None)
    assert "install OpenSTA" in found["note"]


@pytest.mark.parametrize(
    "content",
    [gzip.compress(CELLS.encode()), CELLS.replace("\n", "\r\n").encode("utf-8-sig")],
    ids=["gzip", "windows"],
)
def test_other_forms_of_the_file(tmp_path, content):
    found = library(tmp_path, content)
    assert (found.name, gzip.decompress(found.compressed).decode()) == ("toy", CELLS)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "no library of cells"),
        (b"module m; endmodule", "no library of cells"),
        (CELLS.replace("ff (", "latch (").encode(), "no flip-flop"),
        (gzip.compress(CELLS.encode())[:50], "compression is damaged"),
    ],
    ids=["empty", "verilog", "no flip-flop", "cut short"],
)
def test_refusals(tmp_path, content, cause):
    with pytest.raises(Refusal, match=cause):
        library(tmp_path, content)
