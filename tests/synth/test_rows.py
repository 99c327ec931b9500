import json

import pytest

from rankcore.cli.cores import config_types
from rankcore.golden.errors import Refusal
from rankcore.synth.rows import read_rows, rows_as_json


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_rows_come_back_as_written(tmp_path, make_row, encoding):
    rows = [
        make_row(),
        make_row(fmax_mhz=None),
        make_row(baseline="batcher", options={"window": 3}),
    ]
    (tmp_path / "report.json").write_text(rows_as_json(rows), encoding, newline="\r\n")
    assert (
        read_rows(tmp_path / "report.json", config_types())
        == read_rows(tmp_path, config_types())
        == rows
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "as JSON"),
        (b'[{"core": "med', "as JSON"),
        (b"\xff\x00\x80", "as JSON"),
        (b"[" * 100_000, "as JSON"),
        (b'[{"lc": 1, "lc": 2}]', "'lc' stands twice"),
        (b"[]", "not a list of designs"),
        (b'{"format_version": 1}', "not a list of designs"),
        (b"[3]", "row 1: it is not an object"),
        (b"[{}]", "it has no format_version"),
        (b'[{"format_version": 2}]', "format version 2.*upgrade"),
    ],
    ids=range(10),
)
def test_broken_files_are_refused(tmp_path, content, cause):
    (tmp_path / "old.json").write_bytes(content)
    with pytest.raises(Refusal, match=rf"old\.json.*{cause}"):
        read_rows(tmp_path / "old.json", config_types())


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *(("lc", bad) for bad in ("100", True, -1, float("nan"), float("inf"), [1])),
        ("target", ["ice40"]),
        ("options", {"window": [9]}),
        ("latency", None),
        ("status", "fine"),
        ("core", "Median"),
    ],
)
def test_bad_values_are_refused_with_their_row(tmp_path, make_row, key, value):
    (tmp_path / "old.json").write_text(
        json.dumps([make_row().as_json(), make_row().as_json() | {key: value}])
    )
    with pytest.raises(Refusal, match=f"row 2: {key} cannot be"):
        read_rows(tmp_path / "old.json", config_types())


@pytest.mark.parametrize(
    ("options", "cause"), [({"width": "n/a"}, "wrong type"), ({"colour": 1}, "no option 'colour'")]
)
def test_damaged_options_are_refused(tmp_path, make_row, options, cause):
    (tmp_path / "old.json").write_text(rows_as_json([make_row(options=options)]))
    with pytest.raises(Refusal, match=f"row 1: .*{cause}"):
        read_rows(tmp_path / "old.json", config_types())


def test_options_that_an_older_report_lacks_take_their_defaults(tmp_path, make_row):
    older = make_row(options={"window": 9, "arch": "ranks"})
    (tmp_path / "old.json").write_text(rows_as_json([older]))
    assert read_rows(tmp_path / "old.json", config_types()) == [make_row()]
