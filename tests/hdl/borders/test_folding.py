import numpy as np
import pytest

from rankcore.golden.families import ICE40
from rankcore.hdl.borders.base import BorderSpec
from rankcore.hdl.borders.folding import Mirror, Reflect


@pytest.mark.parametrize(("kind", "mode"), [(Mirror, "reflect"), (Reflect, "symmetric")])
def test_a_fold_pads_as_numpy_does_even_a_short_frame(run_stage, kind, mode):
    o = run_stage(kind(BorderSpec(4, 6, ICE40)), data=range(1, 8), last=[0, 0, 0, 0, 1, 0, 1])
    padded = [np.pad(frame, (3, 2), mode).tolist() for frame in ([1, 2, 3, 4, 5], [6, 7])]
    assert o["data"] == padded[0] + padded[1]
    assert o["keep"] == [0] * 5 + [1] * 5 + [0] * 5 + [1] * 2
    assert np.flatnonzero(o["last"]).tolist() == [9, 16]


@pytest.mark.parametrize(("kind", "mode"), [(Mirror, "reflect"), (Reflect, "symmetric")])
@pytest.mark.parametrize("rounds", [1, 2, 5])
def test_each_channel_is_folded_alone(run_stage, kind, mode, rounds):
    words = np.arange(3 * rounds)
    o = run_stage(kind(BorderSpec(4, 5, ICE40, channels=3)), data=words, last=words == words[-1])
    assert o["data"] == np.pad(words.reshape(-1, 3), ((2, 2), (0, 0)), mode).ravel().tolist()
    assert o["last"] == [0] * (len(words) + 11) + [1]
