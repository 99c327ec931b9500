"""A piece of Verilog to measure, and cached runs of yosys on it."""

import gzip
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..hdl.verilog.design import Design
from ..hdl.verilog.naming import with_default_name
from ..host.cache import cached_folder
from ..host.yowasp import run_yosys, tool_version

Figures = dict[str, Any]


@dataclass(frozen=True)
class Circuit:
    """Self-contained Verilog, the module to measure, and values for its parameters."""

    verilog: str
    top: str
    parameters: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, design: Design) -> "Circuit":
        design = with_default_name(design)
        return cls(design.verilog, design.top)

    def synthesize(
        self, script: str, keep: str, inputs: Mapping[str, str] | None = None
    ) -> "Product":
        """Read the Verilog, run `script` beside the files `inputs`, and cache the file `keep`."""
        settings = "".join(f"-set {name} {value} " for name, value in self.parameters.items())
        reading = "read_verilog -sv core.v\n"
        if settings:
            reading += f"chparam {settings}{self.top}\n"
        return yosys_product(reading + script, keep, {"core.v": self.verilog, **(inputs or {})})


@dataclass(frozen=True)
class Product:
    """A file that yosys wrote, compressed in the cache."""

    path: Path

    @property
    def digest(self) -> str:
        """Stands for the inputs, script and yosys version that made the file."""
        return self.path.parent.name

    def text(self) -> str:
        return gzip.decompress(self.path.read_bytes()).decode()

    def json(self) -> Any:
        return json.loads(self.text())

    def top_module(self) -> Any:
        """The top module of a JSON netlist."""
        modules = self.json()["modules"].values()
        return next(module for module in modules if "top" in module["attributes"])


def yosys_product(script: str, keep: str, inputs: Mapping[str, str]) -> Product:
    """The file `keep` that `script` makes of `inputs`, which maps file names to their text."""

    def build(folder: Path) -> None:
        for name, text in inputs.items():
            (folder / name).write_text(text, encoding="utf-8", newline="\n")
        run_yosys(script, folder)
        packed = gzip.compress((folder / keep).read_bytes(), compresslevel=1)
        for file in folder.iterdir():
            file.unlink()
        (folder / "product.gz").write_bytes(packed)

    key = [tool_version("yosys"), script, keep, *inputs, *inputs.values()]
    return Product(cached_folder("yosys", key, build) / "product.gz")
