import numpy as np
import pytest

from rankcore.golden.formats import SampleFormat
from rankcore.golden.ports import Stream, UserField
from rankcore.tb.stimulus import pack, pack_user, unpack


@pytest.mark.parametrize("width", [1, 7, 64, 65])
@pytest.mark.parametrize("lanes", [1, 3])
def test_extreme_samples_come_back_from_their_words(width, lanes):
    extremes = [-(1 << width - 1), (1 << width - 1) - 1, -1, 0]
    rows = np.array([extremes[n : n + lanes] for n in (0, 1)], np.int64 if width < 65 else object)
    assert unpack(pack(rows, width), width, True, lanes).tolist() == rows.tolist()


@pytest.mark.parametrize("bits", [4, 64, 70])
def test_the_fields_of_user_lie_in_order_from_bit_0(bits):
    stream = Stream(SampleFormat(8), user=(UserField("detect", 1), UserField("noise", bits)))
    user = pack_user(stream, {"detect": np.array([True, False]), "noise": np.array([-1, 2])})
    assert user.tolist() == [(2 << bits) - 1, 4]
