"""Have SymbiYosys prove the AXI rules on every core, and see it fail on planted faults."""

import argparse
import dataclasses
import time

from rankcore.cli.cores import generate
from rankcore.formal.assertions.symbiyosys import second_opinion
from rankcore.formal.mutation.handshakes import Fault, Span, planted

from .attempts import attempt_all
from .measure import configs_of

#: Each core and sorter mode, and the register slave with settings of one word and of more.
COMMANDS = [
    "median --window 31 --width 16",
    "median --window 9 --width 12 --signed --runtime --registers --sideband 4",
    "median --window 101 --width 12 --arch heap",
    "hampel --window 7 --width 12",
    "sorter --depth 12 --width 12 --mode packet --payload 4",
    "sorter --depth 12 --width 12 --mode window",
    "sorter --depth 8 --width 12 --mode word --index",
    "sorter --depth 256 --width 12 --mode merge",
    "cfar --train 8 --guard 2 --width 16 --pfa 1e-4",
    "cfar --train 4 --guard 1 --width 40 --scale 2 --detector log --runtime --registers",
    "median2d --size 3 --width 8",
    "cfar2d --train 2 --guard 1 --width 8 --pfa 1e-4 --no-noise",
]

#: The faults are planted in this core. Its first output comes within `FAULT_DEPTH` clocks.
HOST = "median --window 2 --width 2 --arch systolic --runtime --registers"
FAULT_DEPTH = 20


_TAKEN_LATER: dict[str | Span, str] = {
    "m_axis_tvalid": "own_m_axis_tvalid & STATE",
    "m_axis_tready": "m_axis_tready & STATE",
}
#: Each assertion, and a fault that must break it.
FAULTS = {
    "valid_does_not_follow_ready": Fault(
        "tvalid follows tready", {"m_axis_tvalid": "own_m_axis_tvalid & m_axis_tready"}
    ),
    "ready_does_nothing_without_valid": Fault(
        "tvalid waits for a first tready", _TAKEN_LATER, "STATE | m_axis_tready"
    ),
    "out.valid_stays_until_ready": Fault("tvalid falls in a stall", _TAKEN_LATER, "!STATE"),
    "out.payload_stays_until_ready": Fault(
        "tlast changes in a stall", {"m_axis_tlast": "own_m_axis_tlast ^ STATE"}, "!STATE"
    ),
    "out.valid_is_low_after_reset": Fault(
        "tvalid is high after a reset", {"m_axis_tvalid": "own_m_axis_tvalid | !STATE"}, "1"
    ),
    "ready_is_low_in_reset": Fault(
        "tready is high in reset", {"s_axis_tready": "own_s_axis_tready | !aresetn"}
    ),
    "write.response_comes_at_once": Fault(
        "bvalid waits for bready", {"s_axil_bvalid": "own_s_axil_bvalid & s_axil_bready"}
    ),
    "read.no_response_without_a_request": Fault(
        "rvalid comes a clock early", {"s_axil_rvalid": "own_s_axil_rvalid | own_s_axil_arready"}
    ),
    "r.payload_stays_until_ready": Fault(
        "rdata changes in a stall", {"s_axil_rdata": "own_s_axil_rdata ^ STATE"}, "!STATE"
    ),
    "read.request_is_taken_in_its_second_clock": Fault(
        "no read is taken", {"s_axil_arvalid": "1'b0"}
    ),
    "read.one_access_at_a_time": Fault(
        "a second read is taken", {"s_axil_arready": "own_s_axil_arready | own_s_axil_rvalid"}
    ),
    "address_and_data_are_taken_together": Fault(
        "wdata is taken without its address", {"s_axil_wready": "1'b1"}
    ),
    "write_is_okay": Fault("a write gets an error", {"s_axil_bresp": "2'b10"}),
    "read_is_okay": Fault("a read gets an error", {"s_axil_rresp": "2'b10"}),
}


def attempt(name: str) -> tuple[bool, str]:
    """Whether a command is proved, or an assertion fails on its fault; and a line on it."""
    start, fault = time.monotonic(), FAULTS.get(name)
    design = generate(configs_of(HOST if fault else name)[0])
    if fault:
        wrong = dataclasses.replace(design, verilog=planted(design, [fault]))
        status, broken = second_opinion(wrong, FAULT_DEPTH)
        met = status == "FAIL" and any(label.endswith(name) for label in broken)
    else:
        status, broken = second_opinion(design)
        met = status == "PASS"
    title = f"{'PASS' if met else 'FAIL'} {f'planted, {fault.name}' if fault else name}"
    verdict = f"breaks {', '.join(sorted(broken))}" if broken else "proved" if met else status
    return met, f"{title}: {verdict}, in {time.monotonic() - start:.0f} s"


def main(argv: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m bench.assertions", description=__doc__)
    return attempt_all(parser, argv, [*COMMANDS, *FAULTS], str, attempt)


if __name__ == "__main__":
    raise SystemExit(main())
