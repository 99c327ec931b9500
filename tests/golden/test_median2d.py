import numpy as np
import pytest
from scipy import ndimage

from rankcore.golden.configs.median2d import Median2dConfig
from rankcore.golden.errors import Refusal
from rankcore.golden.footprints import SHAPES, footprint
from rankcore.golden.median2d import rank_filter2d

EXTENDING = ("nearest", "reflect", "mirror", "constant")
IMAGES = [(1, 1), (1, 6), (5, 1), (2, 2), (3, 4), (9, 11)]


def noise(shape):
    return np.random.default_rng(0).integers(-9, 10, shape)


@pytest.mark.parametrize("border", EXTENDING)
@pytest.mark.parametrize("shape", SHAPES)
def test_equals_scipy(shape, border):
    for size in [(3, 3), (1, 5), (5, 1), (3, 7), (7, 7)]:
        mask = footprint(size, shape)
        for image in map(noise, IMAGES):
            for rank in (None, 0, 1, -1):
                index = mask.sum() // 2 if rank is None else rank
                expected = ndimage.rank_filter(image, index, footprint=mask, mode=border, cval=4)
                result = rank_filter2d(image, size, shape=shape, rank=rank, border=border, cval=4)
                assert np.array_equal(result, expected)


@pytest.mark.parametrize("border", EXTENDING)
@pytest.mark.parametrize(("rank", "ranks"), [(None, (2, 1)), (0, (0, 0)), (-2, (3, 1))])
def test_separable_is_rows_then_columns(border, rank, ranks):
    for image in map(noise, IMAGES):
        rows = ndimage.rank_filter(image, ranks[0], size=(1, 5), mode=border, cval=4)
        expected = ndimage.rank_filter(rows, ranks[1], size=(3, 1), mode=border, cval=4)
        result = rank_filter2d(image, "3x5", separable=True, rank=rank, border=border, cval=4)
        assert np.array_equal(result, expected)


@pytest.mark.parametrize("separable", [False, True])
def test_pass_keeps_the_rim_and_valid_drops_it(separable):
    for image in map(noise, IMAGES):
        inner = rank_filter2d(image, "3x5", separable=separable)[1:-1, 2:-2]
        kept = image.copy()
        kept[1:-1, 2:-2] = inner
        for border, expected in (("valid", inner), ("pass", kept)):
            result = rank_filter2d(image, "3x5", separable=separable, border=border)
            assert np.array_equal(result, expected)


def test_channels_are_filtered_alone():
    image = noise((300, 500, 3))  # Several chunks.
    expected = ndimage.median_filter(image, size=(3, 3, 1), mode="nearest")
    assert np.array_equal(rank_filter2d(image, 3), expected)


def test_64_bit_pixels_stay_exact():
    top = 2**64 - 1
    image = np.array([[top, top - 2, top - 1]], dtype=np.uint64)
    result = rank_filter2d(image, "1x3", border="constant", cval=top - 3)
    assert result.tolist() == [[top - 2, top - 1, top - 2]]


@pytest.mark.parametrize("border", EXTENDING)
def test_a_mosaic_is_four_images(border):
    image = noise((6, 10, 2))
    result = rank_filter2d(image, "3x5", border=border, cval=4, bayer=True)
    for plane in (np.s_[y::2, x::2] for y in (0, 1) for x in (0, 1)):
        expected = ndimage.median_filter(image[plane], (3, 5, 1), mode=border, cval=4)
        assert np.array_equal(result[plane], expected)
    valid = rank_filter2d(image, "3x5", border="valid", bayer=True)
    assert np.array_equal(valid, result[2:-2, 4:-4])


@pytest.mark.parametrize("border", [None, *EXTENDING])
@pytest.mark.parametrize("shape", ["square", "cross", "ring"])
def test_only_defects_are_replaced(shape, border):
    image, mask = noise((30, 40)), footprint("3x5", shape)
    others, edge = mask.copy(), {"mode": border or "mirror", "cval": 4}
    others[1, 2] = False
    hot = image - ndimage.maximum_filter(image, footprint=others, **edge) > 1
    dead = ndimage.minimum_filter(image, footprint=others, **edge) - image > 1
    expected = np.where(hot | dead, ndimage.median_filter(image, footprint=mask, **edge), image)
    result = rank_filter2d(image, "3x5", shape=shape, border=border, cval=4, defects=1)
    assert np.array_equal(result, expected) and hot.any() and dead.any()


@pytest.mark.parametrize(("shape", "cluster"), [("square", 2), ("square", 3), ("cross", 4)])
def test_a_cluster_allows_so_many_exceptions_less_one(shape, cluster):
    image, mask = noise((20, 30)).astype(int), footprint(3, shape)

    def is_defective(window):
        centre, others = window[len(window) // 2], np.delete(window, len(window) // 2)
        return max(sum(centre - others > 1), sum(others - centre > 1)) > len(others) - cluster

    defective = ndimage.generic_filter(image, is_defective, footprint=mask, mode="mirror")
    median = ndimage.median_filter(image, footprint=mask, mode="mirror")
    result = rank_filter2d(image, 3, shape=shape, defects=1, cluster=cluster)
    assert np.array_equal(result, np.where(defective, median, image))
    assert not np.array_equal(result, rank_filter2d(image, 3, shape=shape, defects=1))


@pytest.mark.parametrize("dtype", [np.int8, np.int64, np.uint64])
def test_a_defect_may_span_the_whole_range(dtype):
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    image = np.array([[low, high, low]], dtype)
    assert rank_filter2d(image, "1x3", defects=high - low).tolist() == [[low, high, low]]
    assert rank_filter2d(image, "1x3", defects=high - low - 1).tolist() == [[high, low, high]]


def test_defects_change_the_default_border_and_the_name_shows_any_other():
    assert (Median2dConfig().border, Median2dConfig(defects=0).border) == ("nearest", "mirror")
    assert Median2dConfig(border="nearest").top == "rankcore_median2d_size3_width8"
    assert Median2dConfig(defects=0).top == "rankcore_median2d_size3_width8_defects0"
    assert "nearest" in Median2dConfig(defects=0, border="nearest").arguments()


def test_a_size_has_one_spelling():
    assert Median2dConfig(size="5X5") == Median2dConfig(size=5) == Median2dConfig(size="5")


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"size": "65x1"}, "--size"),
        ({"size": "31", "pixels": 8}, "--separable"),
        ({"rank": 9}, "--rank"),
        ({"rank": 5, "shape": "cross"}, "--rank"),
        ({"rank": 3, "size": "3x5", "separable": True}, "--rank"),
        ({"separable": True, "shape": "disk"}, "--shape"),
        ({"interface": "valid"}, "--interface"),
        ({"border": "hold"}, "--border"),
        ({"pixels": 3}, "--pixels"),
        ({"channels": 0}, "--channels"),
        ({"line_width": 0}, "--line-width"),
        ({"defects": 256}, "--defects"),
        ({"defects": -1}, "--defects"),
        ({"defects": 0, "size": "1"}, "--size"),
        ({"runtime": True}, "--defects"),
        ({"cluster": 2}, "add --defects"),
        ({"defects": 0, "cluster": 0}, "--cluster"),
        ({"defects": 0, "cluster": 5, "shape": "cross"}, "--cluster"),
        ({"bayer": True, "line_width": 1}, "--line-width"),
        ({"cval": 1}, "--border constant"),
        ({"cval": 256, "border": "constant"}, "--cval"),
    ],
)
def test_refusals(options, named):
    with pytest.raises(Refusal, match=named):
        Median2dConfig(**options)
