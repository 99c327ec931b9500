import numpy as np
import pytest

from rankcore.golden import SorterConfig
from rankcore.tb.bus import Bus
from rankcore.tb.scoreboard import Mismatch, check_manifest
from rankcore.tb.sorter import SorterStimulus
from rankcore.tb.stimulus import DataShape, pack, unpack


class Residuals(SorterStimulus):
    """Unsigned samples in; wider, signed ones out, with two things in `user`."""

    output_data = DataShape(5, True)

    @property
    def user_widths(self):
        return {"detect": 1, "noise": self.config.payload}


@pytest.mark.parametrize("width", [1, 7, 64, 65])
@pytest.mark.parametrize("lanes", [1, 3])
def test_extreme_samples_come_back_from_their_words(width, lanes):
    extremes = [-(1 << width - 1), (1 << width - 1) - 1, -1, 0]
    rows = np.array([extremes[n : n + lanes] for n in (0, 1)], np.int64 if width < 65 else object)
    assert unpack(pack(rows, width), width, True, lanes).tolist() == rows.tolist()


@pytest.mark.parametrize("bits", [4, 64])
def test_the_parts_of_user_come_back(bits):
    stimulus = Residuals(SorterConfig(payload=bits))
    user = stimulus.pack_user({"detect": np.array([True, False]), "noise": np.array([-1, 2])})
    assert user.tolist() == [(2 << bits) - 1, 4]
    parts = {name: part.tolist() for name, part in stimulus.unpack_user(user).items()}
    assert parts == {"detect": [1, 0], "noise": [(1 << bits) - 1, 2]}


def test_the_manifest_must_place_the_parts_of_user():
    stimulus = Residuals(SorterConfig(payload=4))
    fields = {"detect": {"offset": 0, "width": 1}, "noise": {"offset": 1, "width": 4}}
    check_manifest({"user_fields": fields}, stimulus)
    for wrong in ({}, {"user_fields": fields | {"noise": {"offset": 2, "width": 4}}}):
        with pytest.raises(Mismatch, match="user_fields"):
            check_manifest(wrong, stimulus)


def test_an_output_is_padded_by_its_own_sign():
    ports = {name: {"width": 8} for name in ("s_axis_tdata", "m_axis_tdata")}
    manifest = {"top": "m", "ports": ports, "latency": 1, "interval": 1}
    bus = Bus.of(manifest, Residuals(SorterConfig(width=4)))
    assert bus.output_words([{"data": pack(np.array([-2, 15]), 5)}]).tolist() == [[0xFE], [0x0F]]
