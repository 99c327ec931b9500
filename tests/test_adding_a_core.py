"""The guide's core works under every command, with no change but those that the guide shows."""

import json
import re
import shutil
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[1]
GUIDE = (ROOT / "docs/adding-a-core.md").read_text()
FOLDERS = ("cli", "formal", "golden", "hdl", "host", "sim", "synth", "tb")


def test_a_core_is_its_own_files_and_one_entry(shell, tmp_path):
    package = tmp_path / "source/rankcore"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, package / folder)
    files = dict(re.findall(r"(?ms)^```py\n# (\S+)\n(.*?)^```", GUIDE))
    imports, entry = files.pop("cli/cores.py").split("\n\n")
    for name, text in files.items():
        assert not (package / name).exists()
        (package / name).parent.mkdir(exist_ok=True)
        (package / name).write_text(text)
    registry, start = package / "cli/cores.py", "CORES = _by_name(\n"
    added = f"{imports}\n{start}{textwrap.indent(entry.strip(), '    ')},\n"
    registry.write_text(registry.read_text().replace(start, added))

    (commands,) = re.findall(r"(?ms)^```bash\n(.*?)^```", GUIDE)
    out = shell(commands, PYTHONPATH=package.parent)
    assert "Module rankcore_peak_width12_valid: latency 1" in out
    assert "Every output matches the model" in out
    assert out.count("PASS peak") == 2
    assert json.loads((tmp_path / "costs/report.json").read_text())[0]["gates"] > 8
