"""`--float` under `run`."""

import numpy as np
import pytest
from scipy import ndimage

from rankcore.cli.main import main

#: In total order: a signalling -NaN, -inf, -1, a subnormal, -0, +0, the greatest, inf, two NaNs.
SINGLES = [0xFF80_0001, 0xFF80_0000, 0xBF80_0000, 0x8000_0001, 0x8000_0000, 0]
SINGLES += [0x7F7F_FFFF, 0x7F80_0000, 0x7F80_0001, 0x7FC0_0123]


@pytest.fixture
def run(tmp_path):
    def run(line, values, output="out.npy", status=0):
        np.save(tmp_path / "in.npy", values)
        files = [str(tmp_path / "in.npy"), "-o", str(tmp_path / output)]
        assert main(["run", *line.split(), *files]) == status
        path = tmp_path / output
        return status or (np.load(path) if path.suffix == ".npy" else path.read_text().split()[1:])

    return run


def test_every_kind_of_float_comes_back_bit_for_bit(run):
    values = np.random.default_rng(0).permutation(np.array(SINGLES, np.uint32)).view(np.float32)
    line = "sorter --float single --depth 10 --sim"
    assert run(f"{line} icarus", values).view(np.uint32).tolist() == SINGLES
    words = "-nan -inf -1.0 -1e-45 -0.0 0.0 3.4028235e+38 inf nan nan"
    assert run(f"{line} model", values, "out.csv") == words.split()


def test_values_are_rounded_and_not_scaled(run, capsys):
    values = np.array([0.1, 1e6, -3.0, 1e-9, 2.5])
    result = run("median --float half --border constant --cval -inf --sim icarus", values)
    halves = np.array([0.1, np.inf, -3, 0, 2.5], np.float16).astype(float)
    assert result.dtype == np.float16
    assert (
        result.tolist() == ndimage.median_filter(halves, 3, mode="constant", cval=-np.inf).tolist()
    )
    out = capsys.readouterr().out
    assert "Rounding to half changed 3 values" in out
    assert "1 value became infinite" in out


def test_an_image_is_extended_with_the_float_constant(run, tmp_path):
    image = np.random.default_rng(0).integers(-40, 40, (3, 5)) / np.float32(4)
    image[1, 1] = np.inf
    line = "median2d --float bfloat16 --size 1x3 --pixels 2 --border constant --cval -2.5"
    result = run(f"{line} --sim icarus --plot {tmp_path / 'out.png'}", image)
    assert (result == ndimage.median_filter(image, (1, 3), mode="constant", cval=-2.5)).all()


def test_whole_numbers_stay_whole_if_all_results_are(run):
    line, values = "median --float half --rank 0 --border constant --sim model", np.uint8([9, 4, 7])
    assert run(line, values).dtype == np.uint8
    assert np.signbit(run(f"{line} --cval -0", values)).tolist() == [True, False, True]


def test_a_memory_file_is_refused(run, capsys):
    run("median --float half --sim model", np.ones(3), "out.hex", status=2)
    assert "write .npy or .csv" in capsys.readouterr().err
