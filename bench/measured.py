"""The rows behind the published figures: a file for each table, and a line for each design.

They are checked in, so that one table can be measured again without the others.
"""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict
from pathlib import Path

from rankcore.synth.rows import Row

from .measure import Job

FOLDER = Path("bench/published")
Groups = Mapping[str, Collection[Job]]


def load(root: Path, groups: Groups) -> dict[Job, Row]:
    """The stored row of each job that has one."""
    rows = {}
    for name, jobs in groups.items():
        path = _path(root, name)
        for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else []:
            stored = json.loads(line)
            job = Job(stored.pop("design"), stored["target"])
            if job in jobs:
                rows[job] = Row(top="", requested={}, **stored)
    return rows


def files(root: Path, groups: Groups, rows: Mapping[Job, Row]) -> dict[Path, str]:
    """The text of each group's file."""
    texts = {
        _path(root, name): "".join(_line(job, rows[job]) for job in jobs if job in rows)
        for name, jobs in groups.items()
    }
    return {path: text for path, text in texts.items() if text}


def _path(root: Path, name: str) -> Path:
    return root / FOLDER / f"{name}.jsonl"


def _line(job: Job, row: Row) -> str:
    stored = {key: value for key, value in asdict(row).items() if key not in ("top", "requested")}
    return json.dumps({"design": job.design, **stored}) + "\n"
