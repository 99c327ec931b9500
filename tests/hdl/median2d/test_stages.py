"""Each image stage alone, on pixels whose values say where they are."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from rankcore.golden.families import ICE40
from rankcore.hdl.median2d.core import ClearSpare, RestoreCentre
from rankcore.hdl.median2d.defects import DefectTest
from rankcore.hdl.median2d.lines import LineBuffers
from rankcore.hdl.median2d.networks import NetworkSelection
from rankcore.hdl.median2d.radix import RadixSelection
from rankcore.hdl.median2d.raster import PixelWord, Raster
from rankcore.hdl.median2d.window import CentrePixel, ImageWindow
from rankcore.tb.stimulus import pack

PADDING = {"nearest": "edge", "reflect": "symmetric", "mirror": "reflect", "constant": "constant"}


def positions(lines, words):
    row, index = np.divmod(np.arange(lines * words), words)
    return {"first": index == 0, "last": index == words - 1, "start": row + index == 0}


def test_the_raster_flushes_a_frame_and_drops_what_lies_beyond_it(run_stage):
    sent = positions(3, 3)
    raster = Raster(4, 1, 8, flushed_lines=1, rests=True)
    o = run_stage(
        raster, settings={"height": 2}, data=range(9), last=sent["last"], start=sent["start"]
    )
    assert o["data"][:6] == [*range(6)] and o["flush"] == [0] * 6 + [1] * 3
    assert all(o[field] == list(flags) for field, flags in sent.items())
    assert o["index"][1:] == [1, 2, 0, 1, 2, 0, 1, 2]


def test_the_raster_ends_a_long_line_and_its_frame(run_stage):
    last, start = [0, 1, 0, 0, 1, 0, 1, 1], [1, 0, 0, 0, 0, 0, 0, 1]
    o = run_stage(Raster(4, 1, 8, 0, rests=False), data=range(8), last=last, start=start)
    assert (o["data"], o["last"]) == ([0, 1, 2, 3, 7], [0, 1, 0, 1, 1])


@pytest.mark.parametrize("border", PADDING)
def test_line_buffers_give_each_pixel_its_column(run_stage, border):
    image, turn = np.arange(1, 10).reshape(3, 3), np.arange(15)
    stage = LineBuffers(PixelWord(4), 5, 3, border)
    o = run_stage(stage, data=turn + 1, index=turn % 3, flush=turn >= 9, **positions(5, 3))
    columns = sliding_window_view(np.pad(image, ((2, 2), (0, 0)), PADDING[border]), 5, axis=0)
    assert o["data"] == list(pack(columns.reshape(-1, 5), 4))
    assert o["start"] == [1] + [0] * 8


@pytest.mark.parametrize("border", PADDING)
@pytest.mark.parametrize("selection", [NetworkSelection, RadixSelection])
def test_a_window_aligns_its_kernels_and_its_sideband(run_stage, border, selection):
    image, holed = (
        np.random.default_rng(0).integers(8, size=(3, 4)),
        np.array([[1, 1, 0, 1, 1]]) > 0,
    )
    kernels = {"ranked": selection(holed, 1, 3, 1, ICE40), "centre": CentrePixel(3)}
    stage = ImageWindow(PixelWord(3), (1, 5), border, beside={"tag": 4}, **kernels)
    o = run_stage(stage, data=image.ravel(), tag=range(12), **positions(3, 4))
    windows = sliding_window_view(np.pad(image, ((0, 0), (2, 2)), PADDING[border]), 5, axis=1)
    assert o["ranked"] == list(np.sort(windows[..., holed[0]])[..., 1].ravel())
    assert (o["centre"], o["tag"], o["overhang"]) == (list(image.ravel()), [*range(12)], [1] * 12)


def test_a_defect_stands_out_by_more_than_the_margin(run_stage):
    line = [5, 8, 5, 7, 5, 2, 5, 3, 5, 5, 0, 15, 15, 12, 15]
    test = DefectTest(np.array([[True, False, True]]), 4, None, ICE40)
    stage = ImageWindow(PixelWord(4), (1, 3), "mirror", defective=test)
    o = run_stage(stage, settings={"defects": 2}, data=line, **positions(1, len(line)))
    assert list(np.flatnonzero(o["defective"])) == [0, 1, 5, 10, 13, 14]


def test_the_centre_comes_back_where_the_window_overhangs(run_stage):
    o = run_stage(
        RestoreCentre(PixelWord(4, 2)), data=[0x12] * 4, centre=[0xAB] * 4, overhang=range(4)
    )
    assert o["data"] == [0x12, 0x1B, 0xA2, 0xAB]


def test_only_the_last_word_has_spare_pixels(run_stage):
    o = run_stage(ClearSpare(PixelWord(4, 4), 2), data=[0x1234] * 2, last=[0, 1])
    assert o["data"] == [0x1234, 0x34]
