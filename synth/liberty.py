"""Area and delay in the user's standard-cell library, before layout."""

import gzip
import re
import shutil
import zlib
from dataclasses import dataclass
from pathlib import Path

from ..golden.errors import Refusal
from ..host.cache import cached_folder
from ..host.process import LOG_TAIL, ToolFailure, run_tool
from .circuit import Circuit, Figures
from .gates import logic_script, statistics_in
from .harness import CLOCKS

MAX_LIBRARY_BYTES = 1 << 30
GZIP_MAGIC = b"\x1f\x8b"

#: ABC's steps. Without buffers and sizing, the fan-out of one shared net would set the delay.
RECIPE = "strash;&get,-n;&dch;&nf;&put;topo;buffer,-p,-N,10;upsize;dnsize"
MAPPING = f"""read_liberty -lib -ignore_miss_func cells.lib
dfflibmap -liberty cells.lib
abc -liberty cells.lib -script +{RECIPE}
splitnets
opt_clean -purge
tee -q -a figures.txt stat -json -liberty cells.lib
rename -hide w:* c:*
write_verilog -noattr -noexpr -simple-lhs netlist.v
write_file -a figures.txt netlist.v
"""
# With a period of 0, the worst slack is minus the shortest period that works.
TIMING = """read_liberty cells.lib
read_verilog netlist.v
link_design {top}
set_cmd_units -time ns
set clock_port [get_ports -quiet {{{clocks}}}]
create_clock -name clock -period 0 $clock_port
set_input_delay 0 -clock clock [delete_from_list [all_inputs] $clock_port]
set_output_delay 0 -clock clock [all_outputs]
report_worst_slack -digits 3
"""


@dataclass(frozen=True)
class Library:
    """A Liberty file. Its text travels with each job, so that no tool or worker needs its path."""

    name: str
    compressed: bytes

    @classmethod
    def read(cls, path: Path) -> "Library":
        """Read a `.lib` file, plain or gzipped."""
        try:
            with path.open("rb") as file:
                zipped = file.peek(2).startswith(GZIP_MAGIC)
                raw = (gzip.GzipFile(fileobj=file) if zipped else file).read(MAX_LIBRARY_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            reason = getattr(error, "strerror", None) or "its compression is damaged"
            raise Refusal(f"cannot read --liberty {path}: {reason}; give a .lib file") from error
        if len(raw) > MAX_LIBRARY_BYTES:
            raise Refusal(f"--liberty {path} is over 1 GiB: give a library with fewer cells")
        text = raw.decode("utf-8-sig", errors="replace").replace("\r\n", "\n")
        name = re.search(r'\blibrary\s*\(\s*"?(\w[\w.-]*)', text, re.ASCII)
        if not name or not re.search(r"\bcell\s*\(", text):
            raise Refusal(f"--liberty {path} holds no library of cells: give a Liberty .lib file")
        if not re.search(r"\bff\s*\(", text):
            raise Refusal(f"--liberty {path} has no flip-flop: give a library that includes one")
        return cls(name[1], gzip.compress(text.encode(), compresslevel=1))

    @property
    def text(self) -> str:
        return gzip.decompress(self.compressed).decode()

    def figures(self, circuit: Circuit) -> Figures:
        """`cell_area` is in the library's unit. `delay_ns` needs OpenSTA."""
        script = logic_script(circuit.top) + MAPPING
        try:
            mapped = circuit.synthesize(script, "figures.txt", {"cells.lib": self.text})
        except ToolFailure as error:
            raise ToolFailure(
                f"yosys could not map to library {self.name}: check that the file is whole, with "
                f"timing tables, a buffer, an inverter, basic gates and a flip-flop\n{error}"
            ) from error
        text, start, netlist = mapped.text().partition("\nmodule ")
        coarse, totals = statistics_in(text)
        if unmapped := [cell for cell in totals["num_cells_by_type"] if cell.startswith("$")]:
            raise ToolFailure(f"library {self.name} has no cell for {', '.join(unmapped)}")
        figures = {
            "cell_area": round(totals.get("area", 0), 3),
            "cell_count": totals["num_cells"],
            "memory_bits": coarse["num_memory_bits"],
            "delay_ns": None,
        }
        if opensta_version() is None:
            return figures | {"note": "not timed: install OpenSTA, so that sta is on PATH"}
        return figures | {"delay_ns": period_of(start + netlist, circuit.top, self, mapped.digest)}


def opensta_version() -> str | None:
    """None if OpenSTA is not installed."""
    return run_tool(["sta", "-version"], Path()).stdout.strip() if shutil.which("sta") else None


def period_of(netlist: str, top: str, library: Library, digest: str) -> float | None:
    """The shortest clock period in ns, or None without OpenSTA. `digest` stands for the netlist."""
    if (version := opensta_version()) is None:
        return None
    timing = TIMING.format(top=top, clocks=" ".join(CLOCKS))
    key = [version, digest, timing]

    def build(folder: Path) -> None:
        files = {"cells.lib": library.text, "netlist.v": netlist, "timing.tcl": timing}
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8")
        log = run_tool(["sta", "-no_init", "-no_splash", "-exit", "timing.tcl"], folder).stdout
        slack = re.search(r"^worst slack (?:max )?(-?\d+\.\d+)", log, re.MULTILINE)
        if not slack or re.search(r"^Error", log, re.MULTILINE):  # sta exits 0 after errors.
            raise ToolFailure(f"sta failed:\n{log[-LOG_TAIL:].rstrip()}")
        for name in files:
            (folder / name).unlink()
        (folder / "slack").write_text(slack[1])

    return abs(float((cached_folder("opensta", key, build) / "slack").read_text()))
