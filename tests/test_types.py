"""The stubs let mypy catch a misuse of Amaranth, and describe only names that Amaranth has."""

import ast
import importlib
import re
from pathlib import Path

from mypy import api

STUBS = Path(__file__).parents[1] / "stubs"

DESIGN = """
from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data

m = Module()
count = Signal(4)
word = Signal(data.StructLayout({"last": 1}))
m.d.sync += count.eq(Mux(word.last, 0, count + 1))
m.d.sync += count + 1  # misuse
m.d.comb += count.eq("1")  # misuse
count.width  # misuse
length: int = count == 3  # misuse
value: Value = word  # misuse
"""


def test_a_misuse_of_amaranth_fails(tmp_path):
    (tmp_path / "design.py").write_text(DESIGN)
    (tmp_path / "mypy.ini").write_text(f"[mypy]\nstrict = True\nmypy_path = {STUBS}\n")
    report, _, _ = api.run(
        [f"--config-file={tmp_path}/mypy.ini", f"--cache-dir={tmp_path}", f"{tmp_path}/design.py"]
    )
    planted = {n for n, line in enumerate(DESIGN.splitlines(), 1) if line.endswith("# misuse")}
    assert {int(line) for line in re.findall(r":(\d+): error", report)} == planted, report


def test_every_class_and_function_in_the_stubs_exists():
    for stub in STUBS.rglob("*.pyi"):
        path = ".".join(stub.relative_to(STUBS).with_suffix("").parts)
        module = importlib.import_module(path.removesuffix(".__init__"))
        for node in ast.parse(stub.read_text()).body:
            if isinstance(node, ast.ClassDef | ast.FunctionDef) and node.name[0] != "_":
                assert hasattr(module, node.name), f"{path}.{node.name}"
