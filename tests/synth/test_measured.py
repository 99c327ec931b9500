import dataclasses

import pytest

from rankcore.cli.cores import config_types, generate
from rankcore.golden import MedianConfig
from rankcore.synth.measured import recall, remember
from rankcore.synth.rows import FAILED
from rankcore.synth.sweep import Subject
from rankcore.synth.targets import Setup


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RANKCORE_CACHE", str(tmp_path))


def subject(**options):
    config = MedianConfig(**{"width": 1} | options)
    return Subject.of(config, generate(config))


def test_the_row_with_the_most_seeds_is_recalled_under_any_name_and_for_no_other_core():
    measured = subject()
    rows = [measured.blank_row(Setup("ice40", "hx8k", seeds)) for seeds in (1, 3, 0)]
    rows.append(dataclasses.replace(measured.blank_row(Setup("gates")), status=FAILED))
    for row in rows:
        remember(measured.circuit, row)
    assert recall(subject(name="other").circuit, config_types()) == [rows[1]]
    assert recall(subject(width=2).circuit, config_types()) == []


def test_a_damaged_entry_is_left_out(tmp_path):
    measured = subject()
    remember(measured.circuit, measured.blank_row(Setup("gates")))
    (path,) = tmp_path.rglob("*.json")
    path.write_text("[{")
    assert recall(measured.circuit, config_types()) == []
