"""The rows of `report.json`: one for each design and target."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..golden.configs.base import CoreConfig
from ..golden.errors import Refusal
from ..hdl.verilog.design import Design
from .circuit import Figures
from .targets import TARGETS, Setup

REPORT_FORMAT = 1
MAX_REPORT_BYTES = 64 << 20
OK, TOO_LARGE, FAILED = "ok", "does not fit", "failed"

Row = dict[str, Any]
ConfigTypes = Mapping[str, type[CoreConfig]]


def new_row(asked: CoreConfig, design: Design, setup: Setup, figures: Figures) -> Row:
    """`requested` keeps the options that generation resolved, such as `arch` from `auto`."""
    options, target = design.config.options(), TARGETS[setup.target]
    return {
        "format_version": REPORT_FORMAT,
        "core": asked.core,
        "target": setup.target,
        "device": setup.device,
        "top": design.top,
        "options": options,
        "requested": {
            key: value for key, value in asked.options().items() if value != options[key]
        },
        "latency": design.latency,
        "interval": design.interval,
        "status": OK,
        "estimate": target.estimate,
        "seeds": setup.seeds,
        **dict.fromkeys(target.figures),
        "note": "",
        **figures,
    }


def asked_options(row: Row) -> dict[str, Any]:
    """The options as the user gave them."""
    return {**row["options"], **row.get("requested", {})}


def varying_options(rows: list[Row]) -> list[str]:
    """The options that the user swept."""
    asked = [asked_options(row) for row in rows]
    return [name for name in asked[0] if len({options.get(name) for options in asked}) > 1]


def rows_as_json(rows: list[Row]) -> str:
    return json.dumps(rows, indent=2) + "\n"


def read_rows(path: Path, cores: ConfigTypes) -> list[Row]:
    """The rows of a `report.json`, or of the one in a folder. Anything else is refused."""
    path = report_file(path)
    remedy = "give a report.json that `rankcore report` wrote"
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_REPORT_BYTES + 1)
        if len(raw) > MAX_REPORT_BYTES:
            raise Refusal(f"it is larger than {MAX_REPORT_BYTES >> 20} MiB")
        rows = json.loads(raw, object_pairs_hook=_without_repeats)  # Detects UTF-16 and marks.
    except OSError as error:
        raise Refusal(f"cannot read {path}: {error.strerror}; {remedy}") from error
    except (ValueError, RecursionError) as error:
        raise Refusal(f"cannot read {path} as JSON: {error}; {remedy}") from error
    if not isinstance(rows, list) or not rows:
        raise Refusal(f"{path} is not a list of designs: {remedy}")
    for number, row in enumerate(rows, 1):
        version = row.get("format_version") if isinstance(row, dict) else None
        if isinstance(version, int | float) and version > REPORT_FORMAT:
            raise Refusal(
                f"{path} has format version {version}, and this rankcore reads up to "
                f"{REPORT_FORMAT}: upgrade rankcore, or make the report again with this one"
            )
        try:
            _check_keys(row, cores)
            row["options"] = _completed_options(row, cores[row["core"]])
        except Refusal as fault:
            raise Refusal(f"{path}, row {number}: {fault}; {remedy}") from None
    return rows


def report_file(path: Path) -> Path:
    """A report may be named by its folder."""
    return path / "report.json" if path.is_dir() else path


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {key!r} stands twice in one object")
        found[key] = value
    return found


def _completed_options(row: Row, kind: type[CoreConfig]) -> dict[str, Any]:
    """Options that were added since the report was made take their defaults."""
    if unknown := asked_options(row).keys() - kind.option_types().keys():
        raise Refusal(f"{row['core']} has no option {min(unknown)!r}")
    try:
        return kind(**row["options"]).options()
    except Refusal as error:  # Its remedy is for a command line.
        raise Refusal(str(error).partition(": ")[0]) from None


def _check_keys(row: Any, cores: ConfigTypes) -> None:
    if not isinstance(row, dict):
        raise Refusal("it is not an object")
    checks = {
        "format_version": lambda value: value == REPORT_FORMAT and _is_amount(value),
        "core": lambda value: value in list(cores),
        "target": lambda value: value in list(TARGETS),
        "device": lambda value: isinstance(value, str | None),
        "status": lambda value: value in (OK, TOO_LARGE, FAILED),
        "options": _is_options,
        "requested": _is_options,
        "tools": _is_options,
        "latency": _is_amount,
        "interval": _is_amount,
    }
    if checks["target"](row.get("target")):
        for figure in TARGETS[row["target"]].figures:
            checks[figure] = lambda value: value is None or _is_amount(value)
    for key, is_valid in checks.items():
        if key not in row:
            raise Refusal(f"it has no {key}")
        if not is_valid(row[key]):
            raise Refusal(f"{key} cannot be {json.dumps(row[key])[:40]}")


def _is_amount(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < 1e18


def _is_options(value: Any) -> bool:
    return isinstance(value, dict) and not any(isinstance(v, list | dict) for v in value.values())
