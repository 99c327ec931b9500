"""The benches and the hardware both follow a core's declared ports."""

from dataclasses import dataclass

import numpy as np
import pytest

from rankcore.golden.configs.base import CoreConfig
from rankcore.golden.ports import START, Padding, Ports, Role, Stream, UserField
from rankcore.hdl.base.core import Core
from rankcore.hdl.base.pipeline import Pipeline
from rankcore.hdl.stages.basic import Delay
from rankcore.hdl.verilog.emit import emit
from rankcore.sim.dut import Dut
from rankcore.sim.replay import simulate
from rankcore.tb.stimulus import Frame, Stimulus, Transaction, last_flags, pack, pack_user

pytestmark = pytest.mark.filterwarnings("ignore::amaranth.hdl.UnusedElaboratable")

TAG = UserField("tag", 3, Role.SIDEBAND)


def wire_core(padding, user=(TAG, START), gives=None, **options):
    """A core that only delays words of two signed samples."""

    @dataclass(frozen=True, kw_only=True)
    class Config(CoreConfig):
        core = "wire"

        @property
        def ports(self):
            stream = Stream(self.sample_format, 2, user, padding)
            return Ports(stream, stream)

    class Words(Stimulus):
        frames = random_config = None

        def transaction(self, frame):
            count = len(frame.samples)
            parts = {"tag": np.arange(count) + 5, "start": np.arange(count) == 0}
            beats = {"data": pack(frame.samples, config.width), "last": last_flags(count)}
            beats["user"] = pack_user(config.ports.input, parts)
            return Transaction(beats, beats, np.arange(count))

    def hardware(config):
        fields = {"data": 2 * config.width} | ({"last": 1} if config.framed else {})
        fields |= {field.name: field.width for field in reversed(user)}
        return Core(config, Pipeline(fields, gives or list(fields), delay=Delay()))

    config = Config(width=5, signed=True, **options)
    return Dut(emit(hardware(config)), Words(config), hardware)


@pytest.mark.parametrize("simulator", ["icarus", "amaranth"])
@pytest.mark.parametrize(
    ("padding", "interface", "word"),
    [
        (Padding.SIGN, "axis", 0b111111_11110_00011),
        (Padding.ZEROS, "axis", 0b000000_11110_00011),
        (Padding.EACH_SAMPLE, "axis", 0b000_11110_000_00011),
        (Padding.EACH_SAMPLE, "valid", 0b11110_00011),
    ],
)
def test_words_are_padded_as_declared(padding, interface, word, simulator):
    dut, frame = wire_core(padding, interface=interface), Frame(np.array([[3, -2], [-16, 15]]))
    words = dut.bus.output_words([dut.stimulus.transaction(frame).expected])
    assert int.from_bytes(words[0, :2].tobytes(), "little") == word
    (beats,) = simulate(dut, [frame], simulator)
    assert beats["data"].tolist() == [0b11110_00011, 0b01111_10000]
    assert dut.stimulus.unpack_user(beats["user"])["tag"].tolist() == [5, 6]


def test_only_a_declared_start_begins_a_video_frame():
    assert wire_core(Padding.SIGN).bus.start_bit == 3 * 8 + TAG.width
    assert wire_core(Padding.SIGN, user=(TAG,)).bus.start_bit is None


def test_the_manifest_has_the_declared_fields():
    fields = wire_core(Padding.SIGN).design.manifest()["user_fields"]
    assert fields == {"tag": {"offset": 0, "width": 3}, "start": {"offset": 3, "width": 1}}


def test_a_datapath_must_have_the_declared_fields():
    with pytest.raises(TypeError, match=r"the datapath gives .* declare .*'tag': 3"):
        wire_core(Padding.SIGN, gives=["data", "last", "start"])
