"""The FuseSoC generator: turns its parameters into a `rankcore generate` command.

FuseSoC runs it in an empty folder and passes the file that holds the parameters.
"""

import contextlib
import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

try:
    import yaml

    from rankcore.cli.cores import config_types
    from rankcore.cli.main import main
except ImportError:
    sys.exit(f"rankcore is not installed for {sys.executable}: activate its environment")


def spellings(node: yaml.Node | None, name: str, number: int) -> Iterator[str]:
    """The text of each entry below `node` that YAML reads as `name: number`."""
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from spellings(item, name, number)
    elif isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            is_number = value.tag == "tag:yaml.org,2002:int"
            if key.value == name and is_number and yaml.safe_load(value.value) == number:
                yield value.value
            yield from spellings(value, name, number)


def as_written(name: str, number: int, folder: Path) -> str:
    """The user's own text for a parameter that FuseSoC has already turned into a number.

    YAML reads the size 0x8, which is 0 by 8, as the hexadecimal number 8, which as a size is 8 by
    8. Only the core files in the caller's folder can tell which one was meant.
    """
    found: set[str] = set()
    for path in folder.glob("*.core"):
        body = path.read_text(encoding="utf-8").partition("\n")[2]  # The first line is CAPI=2.
        with contextlib.suppress(yaml.YAMLError):  # FuseSoC ignores such a file too.
            found.update(spellings(yaml.compose(body), name, number))
    if len(found) != 1:
        sys.exit(
            f"rankcore: YAML reads both '{name}: {number}' and '{name}: {number:#x}' as the number "
            f"{number}: put the value of {name} in quotes"
        )
    return found.pop()


def command_words(parameters: dict[str, Any], folder: Path) -> list[str]:
    """The core's name and options. `folder` holds the core file that gave the parameters."""
    options = dict(parameters)
    if "core" not in options:
        sys.exit("rankcore: the generator needs the parameter 'core', such as 'core: median'")
    words = [core := str(options.pop("core"))]
    types = config_types()[core].option_types() if core in config_types() else {}
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if type(value) is int and types.get(name.replace("-", "_")) is str:
            value = as_written(name, value, folder)
        if value is True:
            words.append(flag)
        elif value is not False and value is not None:  # YAML reads `block: off` as false too.
            words.append(f"{flag}={value}")
    return words


def generate(request: dict[str, Any]) -> int:
    draft = Path("core.v")
    words = command_words(request["parameters"] or {}, Path(request.get("files_root", ".")))
    if status := main(["generate", *words, "-o", str(draft)]):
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
