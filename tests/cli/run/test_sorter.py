from pathlib import Path

import numpy as np
import pytest

TABLE = "key,tag\n2.5,10\n-1,20\n2.5,30\n0,40\n"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--depth 4", "output -1.0 0.0 2.5 2.5"),
        ("--depth 2 --descending --payload 2", "output,payload 2.5,0 2.5,2"),
        ("--depth 3 --payload-column tag", "output,payload -1.0,20 0.0,40 2.5,10"),
        ("--frame-length 3", "frame,index,output 0,0,-1.0 0,1,2.5 0,2,2.5 1,0,0.0"),
        ("--mode window --depth 3", "output,output_1,output_2 -1.0,2.5,2.5 -1.0,0.0,2.5"),
        (
            "--mode window --depth 2 --payload 2 --interface valid",
            "output,output_1,payload,payload_1 -1.0,2.5,1,0 -1.0,2.5,1,2 0.0,2.5,3,2",
        ),
        ("--mode window --depth 5", "output,output_1,output_2,output_3,output_4"),
    ],
)
def test_tables(rankcore, options, expected):
    Path("in.csv").write_text(TABLE)
    assert rankcore(f"run sorter {options} in.csv --column key -o out.csv --plot p.svg").status == 0
    assert Path("out.csv").read_text().split() == expected.split()
    assert "sorted" in Path("p.svg").read_text()


def test_arrays(rankcore):
    rows = np.random.default_rng(0).integers(-(2**63), 2**63, (3, 6))
    np.save("in.npy", rows)
    assert "only its first 4" in rankcore("run sorter --depth 4 in.npy -o top.npy").out
    np.testing.assert_array_equal(np.load("top.npy"), np.sort(rows)[:, :4], strict=True)
    assert rankcore("run sorter --depth 3 --mode window in.npy -o windows.npy").status == 0
    windows = np.lib.stride_tricks.sliding_window_view(rows, 3, axis=1)
    np.testing.assert_array_equal(np.load("windows.npy"), np.sort(windows), strict=True)
    assert rankcore("run sorter --payload 3 in.npy -o order.npy --sim model").status == 0
    assert np.load("order.npy")["payload"].tolist() == np.argsort(rows).ravel().tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--payload 1 -o out.csv", "give --payload 2"),
        ("--payload 4 --payload-column tag -o out.csv", "give --payload 6"),
        ("--payload-column key -o out.csv", "whole numbers from 0"),
        ("--mode window -o out.wav", "write .csv or .npy"),
    ],
)
def test_refusals(refusal, options, message):
    Path("in.csv").write_text(TABLE)
    assert message in refusal(f"run sorter in.csv --column key {options}")
