from pathlib import Path

import numpy as np
import pytest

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


@pytest.mark.parametrize("simulator", ["model", "icarus"])
@pytest.mark.parametrize(
    ("samples", "by_default", "reflected"),
    [
        ([900, 10, 11, 9, 10, 12, 10, 11], {}, {0: 11}),
        ([100, 103, 96, 107, 99, 104, 95, 102, 98, 105], {8: 104}, {}),
    ],
    ids=["a spike at the end", "a clean sample next to the end"],
)
def test_the_default_border_keeps_its_faults_and_names_the_cure(
    samples, by_default, reflected, simulator, rankcore
):
    def changed():
        output = np.loadtxt("out.csv", delimiter=",", skiprows=1)[:, 0]
        return {at: output[at] for at in np.flatnonzero(output != samples)}

    write("in.csv", samples)
    said = rankcore(f"run hampel in.csv -o out.csv --sim {simulator}").out
    assert said.count("give --border reflect.") == 1 and "--floor" not in said
    assert changed() == by_default
    said = rankcore("run hampel in.csv -o out.csv --sim model --border reflect").out
    assert "give --border" not in said and changed() == reflected


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ("", "give --border reflect."),
        ("--window 3 --border reflect", "a window of 5 or more."),
        ("--window 5 --border reflect", None),
        ("--window 3 --interface valid", None),
    ],
)
def test_generate_warns_of_the_ends_where_they_are_blind(options, advice, rankcore):
    lines = rankcore(f"generate hampel --width 2 {options} -o core.v").out.splitlines()
    warnings = [line for line in lines if "either end" in line]
    assert [line.endswith(advice) for line in warnings] == [True] * bool(advice)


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
    generated = rankcore(command)
    assert generated.status == 0 and "generate median" in lines[-1]
    assert "--border reflect" in command and "either end" not in generated.out
