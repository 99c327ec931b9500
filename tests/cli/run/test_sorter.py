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


@pytest.mark.parametrize(
    ("options", "kept"),
    [("--mode word", 13), ("--mode word --keep 9", 9), ("--mode merge", 13), ("--depth 5", 5)],
)
def test_indices_are_numpys_stable_order_of_each_row(rankcore, options, kept):
    rows = np.random.default_rng(0).integers(-2, 2, (3, 13))
    np.save("in.npy", rows)
    command = f"run sorter {options} --index --payload 4 in.npy -o out.npy --sim model"
    assert rankcore(command).status == 0
    out, order = np.load("out.npy"), np.argsort(rows, kind="stable")[:, :kept]
    assert out["index"].tolist() == out["payload"].tolist() == order.tolist()
    np.testing.assert_array_equal(out["output"], np.sort(rows)[:, :kept], strict=True)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("1,9,5 2,0,7 3,4,4", "--mode word --keep 2", "output,output_1 1,5 0,2 3,4"),
        (
            "4 3 1 2",
            "--mode word --depth 2 --index",
            "output,output_1,index,index_1 3,4,1,0 1,2,0,1",
        ),
        (
            "a,b,p,q 7,3,10,20",
            "--mode word --column a,b --payload-column p,q",
            "output,output_1,payload,payload_1 3,7,20,10",
        ),
        ("4 3 1 2 0", "--mode merge --depth 3 --index", "output,index 1,2 3,1 4,0 0,1 2,0"),
        ("4 3 1", "--frame-length 2 --index", "frame,place,output,index 0,0,3,1 0,1,4,0 1,0,1,0"),
    ],
)
def test_words_runs_and_indices_in_text(rankcore, text, options, expected):
    Path("in.csv").write_text(text.replace(" ", "\n"))
    assert rankcore(f"run sorter {options} in.csv -o out.csv --sim model").status == 0
    assert Path("out.csv").read_text().split() == expected.split()


def test_the_index_of_a_packet_grows_to_the_longest_frame(rankcore, refusal):
    np.save("in.npy", np.arange(1500))
    command = "run sorter --depth 1 --descending --index in.npy -o out.npy --sim model"
    assert rankcore(command).status == 0
    assert np.load("out.npy")["index"].tolist() == [1499]
    assert "drop --max-frame" in refusal(f"{command} --max-frame 1024")


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        ((2, 6), "--depth 3", "has 6 keys, and a word 3"),
        ((2, 200), "", "a word 2 to 128"),
        ((200,), "", "give --depth"),
        ((7,), "--depth 3", "whole words of 3"),
        ((8,), "--depth 2 --frame-length 4", "drop one of them"),
        ((2, 6), "--keep 7", "--keep 7 is out of range"),
        ((2, 2, 2), "", "rows by columns"),
    ],
)
def test_rows_that_are_no_words(refusal, shape, options, message):
    np.save("in.npy", np.zeros(shape, int))
    assert message in refusal(f"run sorter --mode word {options} in.npy -o out.npy")
