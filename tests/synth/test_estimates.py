import pytest

from rankcore.synth.estimates import intel_arcs, xilinx_arcs
from rankcore.synth.paths import longest_path


def cell(kind, outputs, **inputs):
    ways = dict.fromkeys(inputs, "input") | dict.fromkeys(outputs, "output")
    nets = {port: [net] for port, net in (inputs | outputs).items()}
    return {"type": kind, "port_directions": ways, "connections": nets}


@pytest.mark.parametrize(
    ("storage", "levels"),
    [  # Net 2 is one LUT from a register, and net 3 is two LUTs from the next.
        (cell("SRLC32E", {"Q": 3}, A=2, D=1), 4),
        (cell("SRL16E", {"Q": 3}, A0=1, D=2), 3),
        (cell("SRLC32E", {"Q31": 3}, A=2), 2),
        (cell("RAM32M", {"DOA": 9, "DOB": 3}, ADDRA=1, ADDRB=2), 4),
        (cell("RAM32M", {"DOA": 3, "DOB": 9}, ADDRA=1, ADDRB=2, DIA=5), 3),
        (cell("RAM64X1D", {"DPO": 3}, DPRA0=2, A0=1), 4),
        (cell("RAMB18E1", {"DOADO": 3}, ADDRARDADDR=2), 2),
        (cell("FDRE", {"Q": 3}, D=2), 2),
    ],
)
def test_a_lut_that_stores_counts_from_its_read_address_alone(storage, levels):
    luts = [cell("LUT1", {"O": net + 1}, I0=net) for net in (1, 3, 4)]
    module = {"cells": dict(enumerate([storage, *luts]))}
    assert sum(arc.delay for arc in longest_path(module, xilinx_arcs)) == levels


def test_an_intel_adder_takes_a_level_from_its_operands_and_little_from_its_carry():
    adders = [cell("MISTRAL_ALUT_ARITH", {"CO": n + 1}, A=9, CI=n) for n in range(1, 6)]
    cells = [*adders, cell("MISTRAL_ALUT2", {"Q": 7}, A=6), cell("MISTRAL_FF", {"Q": 9}, DATAIN=7)]
    path = longest_path({"cells": dict(enumerate(cells))}, intel_arcs)
    assert sum(arc.delay for arc in path) == 2.25
