import numpy as np
import pytest

from rankcore.golden.analysis.running import as_signal, half_window, running_rank
from rankcore.golden.errors import Refusal
from rankcore.golden.median import rank_filter


@pytest.mark.parametrize("dtype", ["uint8", "int64", "uint64", "float16", "float64"])
@pytest.mark.parametrize(
    ("length", "window", "rank"), [(3000, 51, None), (3000, 50, 7), (90, 901, None)]
)
def test_long_windows_equal_the_model(dtype, length, window, rank):
    signal = np.random.default_rng(0).integers(200, size=length).astype(dtype)
    if signal.dtype.kind != "f":
        signal = np.iinfo(dtype).max - signal
    output = running_rank(signal, window, rank)
    assert output.dtype == dtype
    assert np.array_equal(output, rank_filter(signal, window, rank=rank))


@pytest.mark.parametrize("samples", [[], [1, np.nan], [np.inf], [1j], [[1, 2]]])
def test_samples_without_an_order_are_refused(samples):
    with pytest.raises(Refusal):
        as_signal(samples)


def test_an_even_window_is_refused_with_its_neighbours():
    with pytest.raises(Refusal, match="give 3 or 5"):
        half_window(4)
