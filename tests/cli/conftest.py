import shlex
from typing import NamedTuple

import pytest

from rankcore.cli.main import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def rankcore(tmp_path, monkeypatch, capsys):
    """Run a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(shlex.split(line))
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def refusal(rankcore, tmp_path):
    """The message of a command that must be refused in one line and change no file."""

    def run(line):
        def files():
            return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

        before, outcome = files(), rankcore(line)
        assert (outcome.status, outcome.err.count("\n")) == (2, 1), outcome
        assert files() == before
        return outcome.err

    return run
