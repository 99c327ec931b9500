from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import ndimage, signal

from rankcore.golden import cfar
from rankcore.golden.cfar import cfar_detect, cfar_scale
from rankcore.golden.cfar_rates import MEANS, RANKED
from rankcore.golden.configs.cfar import CfarConfig
from rankcore.golden.errors import Refusal

TWO_TARGETS = [10] * 14 + [200, 10, 10, 10, 120] + [10] * 14


def hits(cells, **options):
    return np.flatnonzero(cfar_detect(cells, CfarConfig(**options)).detect).tolist()


def noise_by_definition(cells, n, config):
    offsets = range(config.guard + 1, config.reach + 1)
    sides = [[n + way * offset for offset in offsets] for way in (-1, 1)]
    if config.edge != "wrap":
        sides = [side for side in sides if min(side) >= 0 and max(side) < len(cells)]
    if len(sides) < (1 if config.edge == "side" else 2):
        return None
    groups, k = [[cells[place % len(cells)] for place in side] for side in sides], config.rank
    if config.method in ("os", "ca"):
        groups, k = [[cell for group in groups for cell in group]], -(-k * len(groups) // 2)
    levels = [sorted(g)[k - 1] if config.ranked else sum(g) // len(g) for g in groups]
    return min(levels) if config.method.endswith("so") else max(levels)


@pytest.mark.parametrize("edge", ["skip", "wrap", "side"])
@pytest.mark.parametrize("method", RANKED + MEANS)
def test_every_cell_of_every_length_follows_the_definition(method, edge):
    rng = np.random.default_rng(0)
    config = CfarConfig(method=method, edge=edge, train=3, guard=1, scale=1.25)
    for length in range(1, 15):
        for low, high, kind in ((0, 4, "u1"), (-(2**63), 2**63, "i8"), (2**63, 2**64, "u8")):
            cells = rng.integers(low, high, length, dtype=kind)
            found, plain = cfar_detect(cells, config), cells.tolist()
            noise = [noise_by_definition(plain, n, config) for n in range(length)]
            assert found.noise.tolist() == [level or 0 for level in noise]
            assert found.tested.tolist() == [level is not None for level in noise]
            assert np.array_equal(found.tested, cfar.tested_cells(length, config))
            assert found.detect.tolist() == [
                level is not None and cell > Fraction(5, 4) * level
                for cell, level in zip(plain, noise, strict=True)
            ]


@pytest.mark.parametrize("k", [1, 7, 10])
def test_the_rank_counts_from_one_as_scipy_does_from_zero(k):
    cells = np.random.default_rng(1).integers(1000, size=(1, 200))
    footprint = [[1] * 5 + [0] * 5 + [1] * 5]
    expected = ndimage.rank_filter(cells, k - 1, footprint=footprint, mode="wrap")
    found = cfar_detect(cells[0], CfarConfig(train=5, guard=2, k=k, edge="wrap"))
    assert np.array_equal(found.noise, expected[0])


def test_ranking_finds_the_target_that_averaging_masks():
    assert hits(TWO_TARGETS, guard=1, scale=6, k=12) == [14, 18]
    assert hits(TWO_TARGETS, guard=1, scale=6, method="ca") == [14]


def test_an_offset_is_not_rounded_for_floating_point_cells():
    options = {"train": 1, "guard": 0, "detector": "log", "scale": 6.9}
    assert hits([0, 6.5, 0, 0, 6.95, 0], **options) == [4]
    assert hits([0, 6, 0, 0, 7, 0], **options) == [4]


def test_a_logarithm_gets_an_offset():
    cells = [-50] * 3 + [-30, -50, -50, -29] + [-50] * 3
    assert hits(cells, train=1, guard=0, detector="log", scale=20) == [6]


def test_peaks_are_scipys_at_the_right_end_of_each_flat_top():
    cells = np.random.default_rng(2).integers(1, 5, 500)
    _, tops = signal.find_peaks(np.pad(cells, 1), plateau_size=1)
    assert np.array_equal(np.flatnonzero(cfar.local_maxima(cells, False)), tops["right_edges"] - 1)


@pytest.mark.parametrize(
    ("cells", "peaks"),
    [
        ([90, 1, 1, 1, 1, 1, 1, 99], [7]),
        ([99, 1, 1, 1, 1, 1, 1, 90], [0]),
        ([99, 99, 1, 1, 1, 1, 1, 99], [1]),
        ([1, 50, 50, 99, 1, 1, 1, 1], [3]),
    ],
)
def test_peaks_cross_the_seam_and_pass_over_shoulders(cells, peaks):
    assert hits(cells, train=2, guard=1, k=1, scale=3, edge="wrap", peaks=True) == peaks


def test_an_overlong_frame_is_cut_into_circles():
    cells, config = np.arange(13) ** 2, CfarConfig(train=1, guard=0, edge="wrap", max_frame=5)
    pieces = [cfar_detect(cells[start : start + 5], config).noise for start in (0, 5, 10)]
    assert np.array_equal(cfar_detect(cells, config).noise, np.concatenate(pieces))


@pytest.mark.parametrize(
    ("ports", "options"),
    [
        ({"cfg_train": 2, "cfg_guard": 1, "cfg_k": 2}, {"train": 2, "guard": 1, "k": 2}),
        ({"cfg_train": 0, "cfg_guard": 0, "cfg_k": 0}, {"train": 1, "guard": 0, "k": 1}),
        ({"cfg_train": 7, "cfg_guard": 3, "cfg_k": 15}, {"train": 4, "guard": 2, "k": 8}),
    ],
)
def test_settings_act_as_the_nearest_options(ports, options):
    cells = np.random.default_rng(3).integers(256, size=60)
    found = cfar_detect(cells, CfarConfig(train=4, runtime=True), ports | {"cfg_scale": 384})
    assert np.array_equal(found, cfar_detect(cells, CfarConfig(scale=1.5, **options)))


def test_cfg_scale_for_a_rate():
    core = CfarConfig(train=16, runtime=True)
    assert cfar_scale(core, 1e-4) == core.factor.q
    assert cfar_scale(core, 1e-6) == round(14.3985 * 256)
    assert cfar_scale(core, 1e-6, train=4) == 11955  # 46.6973
    assert cfar_scale(core, 1e-3, train=10, k=15) == round(6.8554 * 256)
    with pytest.raises(Refusal, match="generate it with --scale"):
        cfar_scale(core, 1e-9, train=1)
    with pytest.raises(Refusal, match="cfg_train 17"):
        cfar_scale(core, 1e-3, train=17)
    with pytest.raises(Refusal, match="add --runtime"):
        cfar_scale(replace(core, runtime=False), 1e-3)
