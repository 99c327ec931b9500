"""The rows of `report.json`: one for each design and target."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from ..golden.configs.base import CoreConfig
from ..golden.errors import Refusal
from .circuit import Figures
from .targets import TARGETS, Target

REPORT_FORMAT = 1
MAX_REPORT_BYTES = 64 << 20
OK, TOO_LARGE, FAILED = "ok", "does not fit", "failed"
#: Reports from release 0.1.0 lack these.
OPTIONAL_FIGURES = ("slices", "levels", "total_transistors", "total_depth")

Options = dict[str, Any]
ConfigTypes = Mapping[str, type[CoreConfig]]


@dataclass(frozen=True, kw_only=True)
class Row:
    """One design on one target. In `report.json` the figures stand among the other keys."""

    core: str
    target: str
    device: str | None
    top: str
    options: Options
    #: The options that generation resolved, as they were given, such as `arch` as `auto`.
    requested: Options
    latency: int
    interval: int
    status: str = OK
    seeds: int | None = None
    figures: Figures
    note: str = ""
    tools: dict[str, str] = field(default_factory=dict)
    baseline: str | None = None  # The name of a baseline; None for a core.

    @property
    def method(self) -> Target:
        """How it was measured."""
        return TARGETS[self.target].on(self.device)

    @property
    def asked_options(self) -> Options:
        """The options as the user gave them."""
        return self.options | self.requested

    def as_json(self) -> dict[str, Any]:
        stored: dict[str, Any] = {"format_version": REPORT_FORMAT}
        for name, value in asdict(self).items():
            if name == "figures":
                stored |= value
            elif name == "status":
                stored |= {name: value, "estimate": self.method.estimate}
            elif name != "baseline" or value:
                stored[name] = value
        return stored


def varying_options(rows: list[Row]) -> list[str]:
    """The options that the user swept."""
    asked = [row.asked_options for row in rows if not row.baseline]
    return [name for name in asked[0] if len({options.get(name) for options in asked}) > 1]


def rows_as_json(rows: list[Row]) -> str:
    return json.dumps([row.as_json() for row in rows], indent=2) + "\n"


def read_rows(path: Path, cores: ConfigTypes) -> list[Row]:
    """The rows of a `report.json`, or of the one in a folder. Anything else is refused."""
    path = report_file(path)
    remedy = "give a report.json that `rankcore report` wrote"
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_REPORT_BYTES + 1)
        if len(raw) > MAX_REPORT_BYTES:
            raise Refusal(f"it is larger than {MAX_REPORT_BYTES >> 20} MiB")
        rows = json.loads(raw, object_pairs_hook=_without_repeats)  # Bytes may be UTF-16.
    except OSError as error:
        raise Refusal(f"cannot read {path}: {error.strerror}; {remedy}") from error
    except (ValueError, RecursionError) as error:
        raise Refusal(f"cannot read {path} as JSON: {error}; {remedy}") from error
    if not isinstance(rows, list) or not rows:
        raise Refusal(f"{path} is not a list of designs: {remedy}")
    read = []
    for number, stored in enumerate(rows, 1):
        version = stored.get("format_version") if isinstance(stored, dict) else None
        if isinstance(version, int | float) and version > REPORT_FORMAT:
            raise Refusal(
                f"{path} has format version {version}, and this rankcore reads up to "
                f"{REPORT_FORMAT}: upgrade rankcore, or make the report again with this one"
            )
        try:
            read.append(_row_from(stored, cores))
        except Refusal as fault:
            raise Refusal(f"{path}, row {number}: {fault}; {remedy}") from None
    return read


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


def _row_from(stored: Any, cores: ConfigTypes) -> Row:
    if not isinstance(stored, dict):
        raise Refusal("it is not an object")
    stored = {"top": "", "baseline": None} | stored
    _check_keys(stored, cores)
    names = {each.name for each in fields(Row)} - {"figures"}
    others = stored.keys() - names - {"format_version", "estimate"}
    figures = dict.fromkeys(TARGETS[stored["target"]].on(stored["device"]).figures)
    figures |= {key: value for key, value in stored.items() if key in others}
    row = Row(figures=figures, **{name: stored[name] for name in names & stored.keys()})
    return row if row.baseline else replace(row, options=_completed_options(row, cores[row.core]))


def _completed_options(row: Row, kind: type[CoreConfig]) -> Options:
    """Options that were added since the report was made take their defaults."""
    if unknown := row.asked_options.keys() - kind.option_types().keys():
        raise Refusal(f"{row.core} has no option {min(unknown)!r}")
    try:
        return kind(**row.options).options()
    except Refusal as error:  # The remedy after the colon suits a command line, not a file.
        raise Refusal(str(error).partition(": ")[0]) from None


def _check_keys(row: dict[str, Any], cores: ConfigTypes) -> None:
    checks = {
        "format_version": lambda value: value == REPORT_FORMAT and _is_amount(value),
        "core": lambda value: value in list(cores),
        "target": lambda value: value in list(TARGETS),
        "device": lambda value: isinstance(value, str | None),
        "baseline": lambda value: isinstance(value, str | None),
        "status": lambda value: value in (OK, TOO_LARGE, FAILED),
        "options": _is_options,
        "requested": _is_options,
        "tools": _is_options,
        "latency": _is_amount,
        "interval": _is_amount,
    }
    if checks["target"](row.get("target")):
        target = TARGETS[row["target"]].on(row.get("device"))
        for figure in (*target.figures, *target.extras):
            if figure in row or figure not in (*OPTIONAL_FIGURES, *target.extras):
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
