import numpy as np
import pytest

from rankcore.hdl.borders.base import BorderSpec
from rankcore.hdl.borders.folding import Mirror, Reflect


@pytest.mark.parametrize(("kind", "mode"), [(Mirror, "reflect"), (Reflect, "symmetric")])
def test_a_fold_pads_as_numpy_does_even_a_short_frame(run_stage, kind, mode):
    o = run_stage(kind(BorderSpec(4, 6)), data=range(1, 8), last=[0, 0, 0, 0, 1, 0, 1])
    padded = [np.pad(frame, (3, 2), mode).tolist() for frame in ([1, 2, 3, 4, 5], [6, 7])]
    assert o["data"] == padded[0] + padded[1]
    assert o["keep"] == [0] * 5 + [1] * 5 + [0] * 5 + [1] * 2
    assert np.flatnonzero(o["last"]).tolist() == [9, 16]
