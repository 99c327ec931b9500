"""A top level with a register on every port, since nextpnr does not time paths from and to pins."""

from collections.abc import Mapping

from ..hdl.verilog.design import Port

HARNESS = "harness"
CLOCKS = ("clk", "aclk")


def ports_without_pins(ports: Mapping[str, Port], pins: int) -> list[str]:
    """The widest ports, as many as must leave the pins for the rest to fit the package."""
    needed = sum(port.width for port in ports.values())
    chosen = []
    for name, port in sorted(ports.items(), key=lambda item: -item[1].width):
        if needed <= pins:
            break
        chosen.append(name)
        needed -= port.width - (port.direction == "input")  # An input keeps one pin to feed it.
    return chosen


def harness_verilog(top: str, ports: Mapping[str, Port], pins: int) -> str:
    """The harness of module `top`, for a package of `pins` pins.

    Placement depends on names and their order, so renaming anything here moves every Fmax.
    """
    buried = ports_without_pins(ports, pins)
    header, registers = ["input clk"], []
    for name, port in ports.items():
        if name not in CLOCKS:
            pin, register = (_buried if name in buried else _pinned)(name, port)
            header += pin
            registers.append(register)
    links = ", ".join(f".{name}({'clk' if name in CLOCKS else f'c_{name}'})" for name in ports)
    opening = f"module {HARNESS}({', '.join(header)});"
    return "\n".join([opening, *registers, f"{top} core({links});", "endmodule", ""])


def _pinned(name: str, port: Port) -> tuple[list[str], str]:
    pin, inner, bits = f"p_{name}", f"c_{name}", f"[{port.width - 1}:0]"
    if port.direction == "input":
        return [f"input {bits} {pin}"], f"reg {bits} {inner}; {_clocked(inner, pin)}"
    return [f"output reg {bits} {pin}"], f"wire {bits} {inner}; {_clocked(pin, inner)}"


def _buried(name: str, port: Port) -> tuple[list[str], str]:
    pin, inner, bits = f"p_{name}", f"c_{name}", f"[{port.width - 1}:0]"
    if port.direction == "input":
        # A plain shift register would be merged with the core's own input registers.
        scrambled = f"{inner} ^ {{{inner}, {pin}}}"
        return [f"input {pin}"], f"reg {bits} {inner}; {_clocked(inner, scrambled)}"
    return [], f"(* keep *) reg {bits} {pin}; wire {bits} {inner}; {_clocked(pin, inner)}"


def _clocked(register: str, value: str) -> str:
    return f"always @(posedge clk) {register} <= {value};"
