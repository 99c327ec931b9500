from pathlib import Path

import numpy as np

from rankcore.golden import hampel_filter

SPIKY = [12, 14, 11, 13, 90, 12, 10, 11, 15, 17]


def write(name, rows):
    np.savetxt(name, rows, fmt="%g", delimiter=",")


def test_only_the_spike_is_replaced_marked_and_counted(rankcore):
    write("in.csv", SPIKY)
    outcome = rankcore("run hampel in.csv -o out.csv --plot out.png --sim icarus")
    header, *rows = Path("out.csv").read_text().split()
    assert header == "output,outlier"
    assert rows == [f"{12 if x == 90 else x},{int(x == 90)}" for x in SPIKY]
    assert "1 outlier (10.00%), replaced by the median" in outcome.out
    assert Path("out.png").stat().st_size


def test_a_flat_signal_brings_the_advice_of_a_floor_in_its_own_units(rankcore):
    write("in.csv", [1.5] * 6 + [1.75] + [1.5] * 6 + [9.25] + [1.5] * 6)
    first = rankcore("run hampel in.csv -o out.csv --sim model").out
    assert "2 outliers" in first and "give --floor 0.25 or more" in first
    second = rankcore("run hampel in.csv -o out.csv --floor 0.25 --sim model").out
    assert "1 outlier " in second and "give --floor" not in second


def test_each_channel_is_cleaned_alone(rankcore):
    columns = np.column_stack([SPIKY, SPIKY[::-1]])
    np.save("in.npy", columns)
    rankcore("run hampel --channels 2 --window 5 in.npy -o out.npy --sim icarus")
    expected = [hampel_filter(column, 5).output for column in columns.T]
    assert np.load("out.npy").T.tolist() == np.array(expected).tolist()


def test_an_even_window_is_refused(refusal):
    write("in.csv", SPIKY)
    assert "no centre to test" in refusal("run hampel --window 4 in.csv -o out.csv")


def test_the_command_that_analysis_advises_generates_a_core(rankcore):
    noise = np.random.default_rng(0).normal(0, 0.04, 1000).round(2)
    write("in.csv", noise + 5 * (np.arange(1000) % 100 == 50))
    lines = rankcore("analyze window in.csv").out.splitlines()
    (command,) = [line.split(maxsplit=1)[1] for line in lines if "generate hampel" in line]
    assert rankcore(command).status == 0 and "generate median" in lines[-1]
