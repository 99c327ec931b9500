"""Two running medians as they are commonly written, to compare the cores with."""

from pathlib import Path

from rankcore.synth.circuit import Circuit

from .network import network_verilog


def textbook(window: int, width: int) -> Circuit:
    """A sorted array in which every cell carries its age."""
    verilog = Path(__file__).with_name("textbook.v").read_text(encoding="utf-8")
    return Circuit(verilog, "textbook", {"N": window, "W": width})


def batcher(window: int, width: int) -> Circuit:
    """A shift register and a fully pipelined sorting network."""
    return Circuit(network_verilog(window, width), "network")


BASELINES = {"textbook": textbook, "batcher": batcher}
