"""Every input sequence of a small window and width, through each engine."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from rankcore.cli.cores import dut_for
from rankcore.golden.configs.median import MedianConfig
from rankcore.golden.configs.sorter import SorterConfig
from rankcore.golden.engines import ARCHITECTURES
from rankcore.sim.replay import simulate
from rankcore.tb.stimulus import Frame, unpack


def de_bruijn(levels, order):
    """A sequence in which every run of `order` symbols stands once: the greedy construction."""
    sequence, unused = [0] * (order - 1), {}
    while True:
        context = tuple(sequence[len(sequence) - order + 1 :])
        unused[context] = symbol = unused.get(context, levels) - 1
        if symbol < 0:
            return np.array(sequence)
        sequence.append(symbol)


def through(config, samples, lanes=1):
    (beats,) = simulate(dut_for(config), [Frame(samples)], "icarus")
    return unpack(beats["data"], config.width, config.signed, lanes)


@pytest.mark.parametrize(("levels", "order"), [(2, 7), (4, 6), (8, 4)])
def test_the_sequence_holds_every_run_once(levels, order):
    runs = sliding_window_view(de_bruijn(levels, order), order)
    assert len(runs) == len(np.unique(runs, axis=0)) == levels**order


@pytest.mark.parametrize(
    ("arch", "window", "width", "rank"),
    [
        *((arch, *size) for arch in ARCHITECTURES for size in [(3, 3, 1), (4, 2, 1), (5, 2, 2)]),
        *((arch, 9, 1, 3) for arch in ("fastheap", "pipeheap")),  # A third level, partly filled.
    ],
)
def test_every_window_and_the_sample_that_leaves_it(arch, window, width, rank):
    samples = de_bruijn(1 << width, window + 1)
    config = MedianConfig(window=window, width=width, rank=rank, arch=arch, interface="valid")
    ordered = np.sort(sliding_window_view(samples, window))
    np.testing.assert_array_equal(through(config, samples)[:, 0], ordered[:, rank])


def test_every_window_through_the_sorter():
    samples = de_bruijn(4, 6)
    config = SorterConfig(depth=5, width=2, mode="window", interface="valid")
    ordered = np.sort(sliding_window_view(samples, 5))
    np.testing.assert_array_equal(through(config, samples, lanes=5), ordered)
