"""The model of the detector for maps."""

import itertools
from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .cfar import Detections, Flags, above_threshold, iq_cells, statistic
from .configs.cfar2d import Cfar2dConfig
from .windows import CHUNK_ELEMENTS, Samples, as_samples


def cfar2d_detect(
    cells: ArrayLike, config: Cfar2dConfig, settings: Mapping[str, int] | None = None
) -> Detections:
    """Test each cell of one map of lines by columns, as the core does.

    `settings` may hold `cfg_k` and `cfg_scale`; those left out follow `config`.
    Floating-point cells are welcome too: their means and their offset are not rounded.
    Under `config.iq` the map is complex, as for `iq_cells`.
    """
    return detect_in_map(as_samples(iq_cells(cells, config), 2), config, settings)


def detect_in_map(
    grid: Samples, config: Cfar2dConfig, settings: Mapping[str, int] | None = None
) -> Detections:
    """`cfar2d_detect`, from the cells on."""
    ports = settings or {}
    k = min(max(ports.get("cfg_k", config.rank), 1), config.cells)
    tested, noise = tested_cells(grid.shape, config), np.zeros_like(grid)
    detect = tested.copy()
    if tested.any():
        padded = np.pad(grid, ((0, 0), (config.padding, config.padding)), "wrap")
        windows = sliding_window_view(padded, config.footprint.shape)
        noise[tested] = _noise(windows, config, k)
        detect &= above_threshold(grid, noise, config, ports.get("cfg_scale"))
        if config.peaks:
            detect[tested] &= _are_peaks(windows, *config.reach).ravel()
    return Detections(detect, noise, tested)


def tested_cells(shape: tuple[int, ...], config: Cfar2dConfig) -> Flags:
    """The cells of a map that have a noise estimate."""
    (lines, columns), (above, beside) = shape, config.reach
    beside -= config.padding
    tested = np.zeros(shape, dtype=bool)
    tested[above : max(lines - above, 0), beside : max(columns - beside, 0)] = True
    return tested


def _noise(windows: Samples, config: Cfar2dConfig, k: int) -> Samples:
    """Each window's estimate, a few lines at a time to bound the memory."""
    step = max(1, CHUNK_ELEMENTS // windows[0].size)
    references = (
        windows[top : top + step][..., config.footprint].reshape(-1, config.cells)
        for top in range(0, len(windows), step)
    )
    # The copy lets go of each chunk's sorted cells.
    return np.concatenate([statistic(rows, config.method, k).copy() for rows in references])


def _are_peaks(windows: Samples, above: int, beside: int) -> Flags:
    """Whether each centre is as high as the neighbours before it, and higher than those after."""
    centre, peaks = windows[..., above, beside], np.ones(windows.shape[:2], dtype=bool)
    steps = [(-1, 0, 1) if reach else (0,) for reach in (above, beside)]
    for down, right in itertools.product(*steps):
        neighbour = windows[..., above + down, beside + right]
        peaks &= centre > neighbour if (down, right) > (0, 0) else centre >= neighbour
    return peaks
