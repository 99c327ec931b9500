import numpy as np
import pytest
from skimage import morphology

from rankcore.golden.errors import Refusal
from rankcore.golden.footprints import SHAPES, footprint, parse_size


def picture(size, shape):
    return " ".join("".join(".#"[int(on)] for on in row) for row in footprint(size, shape))


@pytest.mark.parametrize(
    ("size", "shape", "expected"),
    [
        ("3x5", "cross", "..#.. ##### ..#.."),
        (5, "x", "#...# .#.#. ..#.. .#.#. #...#"),
        ("5x7", "x", "#.....# .##.##. ...#... .##.##. #.....#"),
        (3, "ring", ".#. #.# .#."),
        (7, "ring", "...#... .##.##. .#...#. #.....# .#...#. .##.##. ...#..."),
    ],
)
def test_shapes(size, shape, expected):
    assert picture(size, shape) == expected


@pytest.mark.parametrize("radius", range(8))
def test_disk_and_diamond_are_those_of_scikit_image(radius):
    assert np.array_equal(footprint(2 * radius + 1, "disk"), morphology.disk(radius))
    assert np.array_equal(footprint(2 * radius + 1, "diamond"), morphology.diamond(radius))


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_is_symmetric_and_touches_all_sides(shape):
    for rows in range(1, 12, 2):
        for columns in range(1, 12, 2):
            mask = footprint((rows, columns), shape)
            assert mask[0].any() and mask[:, 0].any()
            assert np.array_equal(mask, mask[::-1]) and np.array_equal(mask, mask[:, ::-1])


@pytest.mark.parametrize("size", ["3x5", "3X5", " 3 x 5 ", (3, 5), [3, 5]])
def test_spellings_of_a_size(size):
    assert parse_size(size) == (3, 5)


@pytest.mark.parametrize("size", ["", "4", "3x4", "0", "-3", "3x", "3x3x3", "big", 3.0, None])
def test_bad_sizes_are_refused(size):
    with pytest.raises(Refusal, match="--size"):
        parse_size(size)
