import ast
import subprocess
import sys
from pathlib import Path

import pytest

from rankcore import golden
from rankcore.cli.cores import CORES

ROOT = Path(__file__).parents[2]
MAY_IMPORT = {
    "golden": set(),
    "host": {"golden"},
    "hdl": {"golden", "host"},
    "tb": {"golden", "host"},
    "sim": {"golden", "host", "hdl", "tb"},
    "formal": {"golden", "host", "hdl", "tb", "sim"},
    "synth": {"golden", "host", "hdl"},
}


def layers_imported_by(path):
    package = ["rankcore", *path.relative_to(ROOT).parent.parts]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            module = base + (node.module.split(".") if node.module else [])
            if module[0] == "rankcore":
                yield from module[1:2] or (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(layer):
    used = {name for path in (ROOT / layer).rglob("*.py") for name in layers_imported_by(path)}
    assert used - {layer} <= MAY_IMPORT[layer]
    assert layer in used


def test_each_cores_model_is_public():
    assert {kind.model.__name__ for kind in CORES.values()} <= set(golden.__all__)


def test_generate_does_not_import_what_is_slow_to_import(tmp_path):
    program = (
        "import sys; from rankcore.cli.main import main\n"
        "assert main(['generate', 'median', '-o', 'core.v']) == 0; print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert not {"scipy", "matplotlib", "cocotb", "PIL", "tifffile"} & set(loaded.split())
