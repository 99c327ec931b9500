"""The manual's list of what a proof trusts is whole, and nothing on it leans on other code."""

import ast
import importlib.util
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SECTION = (
    (ROOT / "docs/verification.md").read_text().split("### What is trusted")[1].split("\n#")[0]
)
LISTED = re.findall(r"`(\S+)`", " ".join(re.findall(r"(?m)^\| (`.*?) \|", SECTION)))
TRUSTED = sorted({file for pattern in LISTED for file in ROOT.glob(re.sub("/$", "/*.py", pattern))})
#: What they may import besides: hints, which are checked; plain data; and ways to run a tool.
HARMLESS = {
    "formal.kernel.reachable",
    "formal.kernel.signals",
    "formal.kernel.trial",
    "formal.traces",
    "hdl.base.core",
    "hdl.lemmas.language",
    "hdl.verilog.emit",
    "sim.dut",
    "sim.watching",
}


def imports(file):
    package = ".".join(["rankcore", *file.relative_to(ROOT).parts[:-1]])
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            name = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield name.removeprefix("rankcore.")


@pytest.mark.parametrize("file", TRUSTED, ids=lambda file: str(file.relative_to(ROOT)))
def test_a_trusted_file_imports_no_other_logic(file):
    harmless = () if file.parent.name in ("spec", "search") else HARMLESS
    for name in imports(file):
        is_trusted = ROOT / f"{name.replace('.', '/')}.py" in TRUSTED
        assert (
            is_trusted
            or name.startswith(("golden", "host"))
            or name in {*harmless, "formal.traces"}
        )


def test_the_list_holds_the_prover_and_nothing_of_the_hardware():
    assert ROOT / "formal/proof.py" in TRUSTED
    assert not [file for file in TRUSTED if {"hdl", "proofs"} & set(file.relative_to(ROOT).parts)]


def test_no_lemma_looks_at_how_its_words_or_its_clock_are_made():
    """It is proved on variables, so it must do nothing else for other arguments."""
    lemmas = 0
    for file in (*ROOT.glob("hdl/**/*.py"), *ROOT.glob("formal/proofs/*.py")):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.FunctionDef) and "lemma" in str(
                list(map(ast.unparse, node.decorator_list))
            ):
                lemmas += 1
                used = {each.attr for each in ast.walk(node) if isinstance(each, ast.Attribute)}
                assert "t.number" not in ast.unparse(node), (file, node.name)
                assert not used & {"bits", "literal", "unrolling"}, (file, node.name)
    assert lemmas > 50
