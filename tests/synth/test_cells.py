import itertools

import pytest

from rankcore.host.process import ToolFailure
from rankcore.synth.cells import Cells, as_verilog

LIBRARY = """library (made_up) { /* cell (COMMENTED) { } */
  time_unit : "1ps"; capacitive_load_unit (1, ff); leakage_power_unit : "10pW"; nom_voltage : 2;
  power_lut_template (grid) {
    variable_1 : input_transition_time; variable_2 : total_output_net_capacitance;
    index_1 ("0, 200"); index_2 ("1, 2, 3");
  }
  cell ("INV") {
    leakage_power () { when : "A"; value : 1; }
    leakage_power () { when : "!A"; value : 3; }
    pin (A) { direction : input; capacitance : 1.5 }
    pin (Y) {
      direction : output; function : "A'";
      internal_power () {
        related_pg_pin : VDD;
        rise_power (grid) { index_2 ("0, 10, 20"); values ("0, 10, 20", \\
                                                           "20, 30, 40"); }
        fall_power (scalar) { values ("5"); }
      }
      internal_power () { related_pg_pin : VSS; power (scalar) { values ("1"); } }
    }
  }
}"""


def test_values_come_in_si_units_and_between_the_points_of_a_table():
    cells = Cells(LIBRARY)
    (inverter,) = cells.by_name.values()
    assert (inverter.inputs, inverter.outputs, inverter.function("Y")) == (["A"], ["Y"], "(~{A})")
    assert [inverter.value("Y", [bit]) for bit in (0, 1)] == [1, 0]
    assert cells.capacitance(inverter, "A") * 1e15 == pytest.approx(1.5)
    assert cells.leakage(inverter) * 1e12 == pytest.approx(20)
    # At 100 ps and 5 fF a rise takes 15 fJ. With the fall that is a mean of 10, and VSS adds 1.
    assert cells.internal_energy(inverter, "Y", 5e-15) * 1e15 == pytest.approx(11)


@pytest.mark.parametrize("lacking", ["nom_voltage", "internal_power", "capacitive_load_unit"])
def test_a_library_without_power_data_is_refused(lacking):
    with pytest.raises(ToolFailure, match=lacking):
        Cells(LIBRARY.replace(lacking, "other"))


@pytest.mark.parametrize(
    ("function", "meaning"),
    [
        ("!A B + C", lambda a, b, c: (not a and b) or c),
        ("A^B*C", lambda a, b, c: a != b and c),
        ("A&B^C", lambda a, b, c: a and b != c),
        ("(A+B)' | C'", lambda a, b, c: not (a or b) or not c),
        ("!((A B)(!C))", lambda a, b, c: not (a and b and not c)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_function_keeps_its_precedence(function, meaning):
    for a, b, c in itertools.product((0, 1), repeat=3):
        assert eval(as_verilog(function).format(A=a, B=b, C=c)) & 1 == meaning(a, b, c)
