import json

import pytest
from amaranth import Cat, Module, Signal

from rankcore.hdl.parts.registers import delayed, register, taps
from rankcore.hdl.verilog.equivalence import differences
from rankcore.hdl.verilog.layout import rolled
from rankcore.host.yowasp import run_yosys


@pytest.fixture
def rows(translated):
    """A delay of bits, a delay of words, a line whose taps are read, and a row of sums."""
    m, x, go = Module(), Signal(4, name="x"), Signal(name="go")
    sums = [x]
    for n in range(1, 7):
        sums.append(register(m, (sums[-1] + x)[:4], f"sum{n}_n"))
    outputs = {
        "bit_out": delayed(m, x[0], 9, "flag"),
        "word_out": delayed(m, ~x, 8, "late", go),
        "taps_out": Cat(taps(m, x ^ 5, 9, go, "line")[::8]),
        "sum_out": sums[-1],
    }
    module = translated(m, [x, go], outputs)
    module.last_sum = sums[-1]
    return module


def test_rows_are_vectors_or_arrays_and_mean_the_same(rows):
    for line in (
        "reg [9:1] flag;",
        "flag <= {flag[8:1], x[0]};",
        "reg [31:0] late;  // 8 words of 4 bits",
        "(* mem2reg *) reg [3:0] line_age [0:8];",
        "for (n = 2; n <= 6; n = n + 1) sum_n[n] <= sum_n[n - 1] + x;",
    ):
        assert line in " ".join(rows.verilog.split("\n" + " " * 12)), rows.verilog
    assert rows.locate(rows.nets(rows.last_sum)[2]) == ("sum_n[6]", 2)
    assert not differences(rows)
    assert differences(rows, rows.verilog.replace("sum_n[n - 1]", "sum_n[1]"))


def test_rows_are_no_rams_and_lines_are_still_shift_registers(rows, tmp_path):
    (tmp_path / "core.v").write_text(rows.verilog)
    run_yosys(
        "read_verilog core.v; proc; select -assert-none t:$mem* m:*; opt; simplemap; "
        "xilinx_srl -fixed -minlen 7; write_json core.json",
        tmp_path,
    )
    cells = json.loads((tmp_path / "core.json").read_text())["modules"]["printed"]["cells"]
    shifts = [cell["parameters"] for cell in cells.values() if "SHREG" in cell["type"]]
    assert sorted(int(each["DEPTH"], 2) for each in shifts) == [8] * 8 + [9]


def test_a_loop_has_indices_that_count_or_stay_and_a_length_that_verilator_unrolls():
    lines = rolled([f"a[{n}] <= b[{n + 2}][3] ^ c[{70 - n}];" for n in range(1, 68)], "n")
    assert lines[:3] == [
        "for (n = 1; n <= 64; n = n + 1)",
        "    a[n] <= b[n + 2][3] ^ c[70 - n];",
        "a[65] <= b[67][3] ^ c[5];",
    ]
    uneven = [f"a[{n}] <= b[{n * n}];" for n in range(9)]
    assert rolled(uneven, "n") == uneven
