"""Attributes for synthesis tools, each in its vendor's spelling. A tool ignores the others."""

from collections.abc import Collection, Mapping

BUSES = {"s_axis": "axis", "m_axis": "axis", "s_axil": "aximm"}


def spelled(attributes: Mapping[str, int | str]) -> str:
    words = [
        name
        if value == 1
        else f'{name} = "{value}"'
        if isinstance(value, str)
        else f"{name} = {value}"
        for name, value in attributes.items()
    ]
    return f"(* {', '.join(words)} *)"


def memory_attributes(attributes: Mapping[str, int | str]) -> list[str]:
    """The lines before a memory that has yosys's `no_rw_check` or Vivado's `ram_style`.

    Quartus reads `ramstyle`. Synplify and Lattice's and Gowin's tools read `syn_ramstyle`, but so
    does Quartus, as a synonym. So where both are written, they have the same value.
    """
    unchecked = ["no_rw_check"] if attributes.get("no_rw_check") else []
    others = dict.fromkeys(("ramstyle", "syn_ramstyle") if unchecked else (), "no_rw_check")
    if attributes.get("ram_style") == "distributed":  # Only Quartus knows the word MLAB.
        others = {"ramstyle": ", ".join(["MLAB", *unchecked])}
    lines = [spelled(attributes)] if attributes else []
    # Yosys reads these two as well, and takes `no_rw_check` for a kind of RAM that it lacks.
    return [*lines, "`ifndef YOSYS", spelled(others), "`endif"] if others else lines


def port_attributes(name: str, ports: Collection[str]) -> list[str]:
    """What lets Vivado's block designer tie each bus to its clock and its reset."""
    bus, _, signal = name.rpartition("_")
    parameter = ""
    if name == "aclk":
        buses = dict.fromkeys(port.rpartition("_")[0] for port in ports)
        info = "signal:clock:1.0 aclk CLK"
        parameter = f"ASSOCIATED_BUSIF {':'.join(b for b in buses if b in BUSES)}, "
        parameter += "ASSOCIATED_RESET aresetn"
    elif name == "clk":
        info, parameter = "signal:clock:1.0 clk CLK", "ASSOCIATED_RESET rst"
    elif name in ("aresetn", "rst"):
        info = f"signal:reset:1.0 {name} RST"
        parameter = f"POLARITY ACTIVE_{'HIGH' if name == 'rst' else 'LOW'}"
    elif bus in BUSES:
        info = f"interface:{BUSES[bus]}:1.0 {bus} {signal.upper()}"
        parameter = "PROTOCOL AXI4LITE" if name == "s_axil_awaddr" else ""
    else:
        return []
    lines = [spelled({"X_INTERFACE_INFO": f"xilinx.com:{info}"})]
    return [*lines, spelled({"X_INTERFACE_PARAMETER": parameter})] if parameter else lines
