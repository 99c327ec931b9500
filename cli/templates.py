"""Text to paste into a design that uses a core."""

import re

from ..golden.errors import Refusal
from ..hdl.verilog.design import Design

# VHDL-2008's reserved words, and last the types that a component of the same name would hide.
# Verilog's own keywords are refused as names already.
_VHDL_KEYWORDS = frozenset(
    """abs access after alias all and architecture array assert assume assume_guarantee attribute
    begin block body buffer bus case component configuration constant context cover default
    disconnect downto else elsif end entity exit fairness file for force function generate generic
    group guarded if impure in inertial inout is label library linkage literal loop map mod nand new
    next nor not null of on open or others out package parameter port postponed procedure process
    property protected pure range record register reject release rem report restrict
    restrict_guarantee return rol ror select sequence severity shared signal sla sll sra srl strong
    subtype then to transport type unaffected units until use variable vmode vprop vunit wait when
    while with xnor xor inherit std_logic std_logic_vector""".split()  # noqa: SIM905
)


def instantiation(design: Design) -> str:
    """A Verilog instance with every port connected to a wire of its own name."""
    pad = max(map(len, design.ports))
    lines = [f"// {_timing(design)}", f"{design.top} u_{design.config.core} ("]
    for count, (name, port) in enumerate(design.ports.items(), 1):
        connection = f".{name:{pad}} ({name}){',' if count < len(design.ports) else ''}"
        bits = f" [{port.width - 1}:0]" if port.width > 1 else ""
        lines.append(f"    {connection:{2 * pad + 5}}  // {port.direction}{bits}")
    return "\n".join([*lines, ");", ""])


def vhdl_package(design: Design) -> str:
    """A VHDL package, named after the core with `_pkg`, that declares it as a component."""
    top = design.top
    if top.lower() in _VHDL_KEYWORDS or not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", top):
        raise Refusal(
            f"--vhdl cannot declare {top!r}: give a --name that is no VHDL keyword or type, "
            "with single underscores and none at its ends"
        )
    pad = max(map(len, design.ports))
    ports = []
    for name, port in design.ports.items():
        direction = "in " if port.direction == "input" else "out"
        kind = f"std_logic_vector({port.width - 1} downto 0)" if port.width > 1 else "std_logic"
        ports.append(f"      {name:{pad}} : {direction} {kind}")
    lines = [
        f"-- {_timing(design)}",
        "library ieee;",
        "use ieee.std_logic_1164.all;",
        "",
        f"package {top}_pkg is",
        f"  component {top} is",
        "    port (",
        ";\n".join(ports),
        "    );",
        "  end component;",
        "end package;",
    ]
    return "\n".join([*lines, ""])


def c_header(design: Design) -> str:
    """The register map as C macros, which start with the module's name in capitals."""
    prefix = design.top.upper()
    lines = [
        f"/* The registers of {design.top}, made by rankcore.",
        " *",
        " * Offsets are in bytes. A setting of more than 32 bits goes on in the following words,",
        " * low bits first. Write the settings, then anything to COMMIT: they take effect together",
        " * at the start of the next frame.",
        " */",
        f"#ifndef {prefix}_H",
        f"#define {prefix}_H",
    ]
    for name, register in design.facts["registers"].items():
        macros = {"OFFSET": f"0x{register['offset']:02X}u", "WIDTH": register["width"]}
        if register["width"] <= 64:
            macros["RESET"] = f"{register['reset']}{'u' if register['width'] <= 32 else 'ull'}"
        else:  # C has no wider constant.
            for index, low in enumerate(range(0, register["width"], 32)):
                macros[f"RESET_{index}"] = f"{(register['reset'] >> low) % (1 << 32)}u"
        lines += ["", *(f"#define {prefix}_{name.upper()}_{k} {v}" for k, v in macros.items())]
    if "scale" in design.facts["registers"]:
        lines.append(f"#define {prefix}_SCALE_FRACTION_BITS {design.facts['scale_frac']}")
    for setting in design.config.run_time_settings:
        names = [f"{prefix}_{setting.name}_{choice}".upper() for choice in setting.choices]
        lines += [""] * bool(names) + [f"#define {name} {n}u" for n, name in enumerate(names)]
    return "\n".join([*lines, "", "#endif", ""])


def _timing(design: Design) -> str:
    return f"{design.top}: latency {design.latency}, interval {design.interval}, in clocks."
