"""The figures that have been measured of a circuit, kept in the cache for its datasheet."""

import contextlib
import hashlib
import re
from pathlib import Path

from ..golden.errors import Refusal
from ..host.cache import cache_entry
from ..host.files import write_texts
from .circuit import Circuit
from .rows import FAILED, ConfigTypes, Row, read_rows, rows_as_json
from .targets import TARGETS


def remember(circuit: Circuit, row: Row) -> None:
    """Keep a core's row, in place of an earlier one that was measured in the same way."""
    if row.baseline or row.status == FAILED:
        return
    way = row.target, row.device, row.seeds, sorted(row.figures)  # `--energy` adds figures.
    method = hashlib.sha256(repr(way).encode()).hexdigest()[:16]
    with contextlib.suppress(Refusal, OSError):  # A cluster's client needs no writable cache.
        write_texts({_folder(circuit) / f"{method}.json": rows_as_json([row])})


def recall(circuit: Circuit, cores: ConfigTypes) -> list[Row]:
    """For each target and device that this Verilog was measured on, its most thorough row."""
    rows = []
    for path in _folder(circuit).glob("[0-9a-f]*.json"):
        with contextlib.suppress(Refusal):  # A later release may have written it.
            rows += read_rows(path, cores)
    rows.sort(key=lambda row: (row.seeds or 0, len(row.figures)))
    best = {(list(TARGETS).index(row.target), row.device or ""): row for row in rows}
    return [best[place] for place in sorted(best)]


def _folder(circuit: Circuit) -> Path:
    # Comments are left out, since the header spells out `--name`, which changes no figure.
    return cache_entry("rows", [re.sub(r"(?m)^//.*\n", "", circuit.verilog)])
