import numpy as np
import pytest
from scipy import ndimage

from rankcore.golden import (
    Cfar2dConfig,
    CfarConfig,
    Refusal,
    cfar2d_detect,
    cfar_detect,
    cfar_scale,
)

CELLS = np.random.default_rng(0).exponential(100, (19, 23)).astype(np.int64)


def picture(config):
    return ["".join(".#"[cell] for cell in row) for row in config.footprint.astype(int)]


def test_sizes_count_each_side_across_by_along():
    assert picture(Cfar2dConfig(train="1x2", guard="0x1")) == ["#######", "##...##", "#######"]
    cross = Cfar2dConfig(train=(1, 2), guard="0x1", shape="cross")
    assert picture(cross) == ["...#...", "##...##", "...#..."]
    assert Cfar2dConfig().cells == 72


@pytest.mark.parametrize("edge", ["skip", "wrap"])
@pytest.mark.parametrize("shape", ["box", "cross"])
@pytest.mark.parametrize("method", ["os", "ca"])
@pytest.mark.parametrize(
    ("train", "guard"), [("3", "1"), ("1x4", "2x0"), ("0x2", "1"), ("2x0", "0")]
)
def test_against_scipy(train, guard, method, shape, edge):
    config = Cfar2dConfig(
        train=train, guard=guard, method=method, shape=shape, edge=edge, scale=1.5
    )
    mask = config.footprint
    if method == "os":
        noise = ndimage.rank_filter(CELLS, config.rank - 1, footprint=mask, mode="wrap")
    else:
        noise = ndimage.correlate(CELLS, mask.astype(np.int64), mode="wrap") // mask.sum()
    modes = ("constant", "wrap" if edge == "wrap" else "constant")
    tested = ndimage.minimum_filter(np.ones_like(CELLS), mask.shape, mode=modes) > 0
    found = cfar2d_detect(CELLS, config)
    assert np.array_equal(found.tested, tested)
    assert np.array_equal(found.noise, noise * tested)
    assert np.array_equal(found.detect, (3 * noise < 2 * CELLS) & tested)
    assert found.detect.any()


@pytest.mark.parametrize("edge", ["skip", "wrap"])
def test_a_window_of_one_line_is_the_other_detector(edge):
    one = CfarConfig(train=14 if edge == "wrap" else 4, guard=1, pfa=0.05, edge=edge)
    two = Cfar2dConfig(train=(0, one.train), guard="0x1", pfa=0.05, edge=edge)
    assert one.factor == two.factor
    expected = [cfar_detect(line, one).detect for line in CELLS[:, :11]]
    assert np.array_equal(cfar2d_detect(CELLS[:, :11], two).detect, expected)


def test_peaks_are_scipys_local_maxima_where_nothing_ties():
    cells = np.random.default_rng(1).permutation(400).reshape(20, 20) + 1
    found = cfar2d_detect(cells, Cfar2dConfig(train="1", shape="cross", scale=1e-4, peaks=True))
    assert np.array_equal(found.detect, (cells == ndimage.maximum_filter(cells, 3)) & found.tested)


@pytest.mark.parametrize(
    ("train", "peaks"), [("1", [[3, 3]]), ("0x1", [[2, 3], [3, 3]]), ("1x0", [[3, 2], [3, 3]])]
)
def test_a_flat_top_counts_at_its_last_cell(train, peaks):
    cells = np.ones((6, 6), dtype=int)
    cells[2:4, 2:4] = 9
    config = Cfar2dConfig(train=train, guard="0", k=1, scale=2, peaks=True)
    assert np.argwhere(cfar2d_detect(cells, config).detect).tolist() == peaks


def test_run_time_settings_do_what_the_options_would():
    core = Cfar2dConfig(runtime=True)
    settings = {"cfg_k": 30, "cfg_scale": cfar_scale(core, 0.05, k=30)}
    fixed = Cfar2dConfig(k=30, scale=settings["cfg_scale"] / 2**core.factor.frac)
    assert np.array_equal(cfar2d_detect(CELLS, core, settings), cfar2d_detect(CELLS, fixed))
    highest = cfar2d_detect(CELLS, core, {"cfg_k": 127}).noise
    assert np.array_equal(highest, cfar2d_detect(CELLS, Cfar2dConfig(k=72)).noise)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"train": "0"}, "no reference cells"),
        ({"train": "3x"}, "--train '3x' is not a size"),
        ({"guard": "-1"}, "--guard '-1' is not a size"),
        ({"train": "1x999999999"}, "limit is 64"),
        ({"train": "30", "width": 16}, "--no-noise or --method ca"),
        ({"train": "60", "width": 16, "no_noise": True}, "or use --method ca"),
        ({"k": 73}, "--k 73"),
        ({"method": "go"}, "--method"),
        ({"line_width": 0}, "--line-width"),
        ({"interface": "valid"}, "--interface axis"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(Refusal, match=words):
        Cfar2dConfig(**options)
