from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

from rankcore.cli.files import read_image, write_image
from rankcore.cli.main import main
from rankcore.golden.median2d import BORDERS, rank_filter2d


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def noise(shape, dtype=np.uint8):
    return np.random.default_rng(0).integers(np.iinfo(dtype).max, size=shape, dtype=dtype)


def run(image, *options, source="in.npy", target="out.npy"):
    write_image(Path(source), image)
    assert main(["run", "median2d", source, "-o", target, *options]) == 0
    return np.load(target) if target.endswith(".npy") else read_image(Path(target))


def test_a_colour_picture_through_the_verilog_equals_scipy(capsys):
    image = noise((9, 14, 3))
    options = ["--size", "3x5", "--border", "reflect", "--pixels", "4", "--plot", "plot.png"]
    result = run(image, *options, "--rank", "1", "--sim", "icarus", source="in.png", target="o.png")
    assert np.array_equal(result, ndimage.rank_filter(image, 1, size=(3, 5, 1), mode="reflect"))
    assert "--channels 3" in capsys.readouterr().out
    assert Image.open("plot.png").width > 500


@pytest.mark.parametrize(
    ("suffix", "shape", "dtype"),
    [
        (".png", (5, 7), np.uint16),
        (".png", (5, 7, 3), np.uint16),
        (".tif", (5, 7, 4), np.uint8),
        (".pgm", (1, 1), np.uint8),
        (".npy", (5, 7, 1), np.int32),
    ],
)
def test_formats_keep_their_shape_and_depth(suffix, shape, dtype):
    image = noise(shape, dtype)
    result = run(image, "--sim", "model", source=f"in{suffix}", target=f"out{suffix}")
    assert result.dtype == dtype
    assert np.array_equal(result, ndimage.median_filter(image, 3, mode="nearest", axes=(0, 1)))


def test_a_palette_is_filtered_by_colour_and_not_by_index():
    Image.fromarray(noise((6, 6, 3))).quantize(16).save("in.png")
    assert main(["run", "median2d", "in.png", "-o", "out.npy", "--sim", "model"]) == 0
    colours = np.asarray(Image.open("in.png").convert("RGB"))
    assert np.array_equal(np.load("out.npy"), rank_filter2d(colours, 3))


@pytest.mark.parametrize("border", BORDERS)
def test_any_width_is_exact_at_any_pixels_per_clock(border):
    cval = -2.5 * (border == "constant")
    for columns, pixels in [(1, 2), (3, 8), (7, 4), (9, 2), (15, 8), (16, 8)]:
        image = noise((4, columns)) / 2 - 9
        options = ["--size", "3x7", "--border", border, f"--cval={cval}", "--pixels", str(pixels)]
        result = run(image, *options, "--line-width", str(columns), "--sim", "model")
        assert np.array_equal(result, rank_filter2d(image, "3x7", border=border, cval=cval))


@pytest.mark.parametrize("border", BORDERS)
def test_a_mosaic_that_does_not_fill_its_words_is_exact(border):
    image = noise((6, 10), np.uint16)
    options = ["--bayer", "--defects", "300", "--border", border, "--pixels", "4", "--sim", "model"]
    expected = rank_filter2d(image, 3, border=border, bayer=True, defects=300)
    assert np.array_equal(run(image, *options), expected)


@pytest.mark.parametrize(("margin", "changed"), [("0.29", 1), ("0.3", 0), ("1000", 0)])
def test_the_margin_is_in_the_units_of_the_image(margin, changed, capsys):
    image = np.full((3, 3), 0.1)
    image[1, 1] = 0.4
    assert np.sum(run(image, "--defects", margin, "--sim", "model") != image) == changed
    assert f"{changed} defective sample" in capsys.readouterr().out


def test_two_stuck_neighbours_need_a_cluster_of_two():
    image = np.full((6, 6), 50, np.uint8)
    image[2, 2:4] = 250
    assert np.array_equal(run(image, "--defects", "20", "--sim", "model"), image)
    assert (run(image, "--defects", "20", "--cluster", "2", "--sim", "icarus") == 50).all()


def test_a_window_larger_than_the_image_gives_nothing_under_valid(capsys):
    np.save("in.npy", noise((2, 9)))
    options = ["--border", "valid", "--sim", "model", "--plot", "plot.png"]
    assert main(["run", "median2d", "in.npy", "-o", "out.npy", *options]) == 0
    assert np.load("out.npy").shape == (0, 7)
    assert "no output" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("shape", "options", "named"),
    [
        ((4, 9), ["--line-width", "8"], "--line-width"),
        ((4, 9, 3), ["--channels", "1"], "--channels"),
        ((4, 9), ["--width", "4"], "--width"),
        ((4, 9), ["--bayer"], "even"),
        ((4, 9), ["--defects=-0.5"], "--defects"),
        ((4, 9), ["--defects", "nan"], "--defects"),
        ((3, 9, 40), [], "axes"),
        ((70_000, 1), [], "rows"),
        ((2, 2), ["--border", "valid"], "--border"),
    ],
)
def test_refusals(shape, options, named, capsys):
    np.save("in.npy", noise(shape))
    assert main(["run", "median2d", "in.npy", "-o", "out.png", *options]) == 2
    assert named in capsys.readouterr().err
    assert not Path("out.png").exists()
