"""The FuseSoC generator: turns its parameters into a `rankcore generate` command.

FuseSoC runs it in an empty folder and passes the file that holds the parameters.
"""

import json
import sys
from pathlib import Path
from typing import Any

try:
    import yaml

    from rankcore.cli.main import main
except ImportError:
    sys.exit(f"rankcore is not installed for {sys.executable}: activate its environment")


def command_words(parameters: dict[str, Any]) -> list[str]:
    options = dict(parameters)
    if "core" not in options:
        sys.exit("rankcore: the generator needs the parameter 'core', such as 'core: median'")
    words = [str(options.pop("core"))]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            words.append(flag)
        elif value is not False and value is not None:  # YAML reads `block: off` as false too.
            words.append(f"{flag}={value}")
    return words


def generate(request: dict[str, Any]) -> int:
    draft = Path("core.v")
    if status := main(["generate", *command_words(request["parameters"] or {}), "-o", str(draft)]):
        return status
    top = json.loads(draft.with_suffix(".json").read_text(encoding="utf-8"))["top"]
    for suffix in (".v", ".json"):  # Lint tools expect a file to bear its module's name.
        draft.with_suffix(suffix).rename(top + suffix)
    description = {
        "name": request["vlnv"],
        "filesets": {"rtl": {"files": [f"{top}.v"], "file_type": "verilogSource"}},
        "targets": {"default": {"filesets": ["rtl"]}},
    }
    Path(f"{top}.core").write_text("CAPI=2:\n" + yaml.safe_dump(description), encoding="utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(generate(yaml.safe_load(Path(sys.argv[1]).read_text(encoding="utf-8"))))
