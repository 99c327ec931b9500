import pytest

from rankcore.cli.cores import check
from rankcore.golden import Median2dConfig, MedianConfig, SorterConfig
from rankcore.golden.formats import SampleFormat
from rankcore.golden.ports import Stream
from rankcore.hdl.stages.order import from_keys, to_keys


def test_unsigned_samples_are_their_own_keys():
    assert to_keys(Stream(SampleFormat(4))) is from_keys(Stream(SampleFormat(4))) is None


@pytest.mark.parametrize("descending", [False, True])
@pytest.mark.parametrize("sample", [SampleFormat(16, True), SampleFormat(16, float_type="half")])
def test_every_lane_gets_the_formats_key_and_comes_back(run_stage, sample, descending):
    pairs = [(0x0000, 0x8000), (0xFFFF, 0x7FFF), (0xBC01, 0xC3A5), (0x1234, 0x0001)]
    words = [low | high << 16 for low, high in pairs]
    keys = [sample.to_key(low) | sample.to_key(high) << 16 for low, high in pairs]
    keys = [key ^ 0xFFFF_FFFF * descending for key in keys]
    assert run_stage(to_keys(Stream(sample, 2), descending), data=words)["data"] == keys
    assert run_stage(from_keys(Stream(sample, 2), descending), data=keys)["data"] == words


@pytest.mark.parametrize(
    "config",
    [
        MedianConfig(float="half", border="constant", cval="-0", channels=2),
        SorterConfig(float="double", mode="word", depth=2, descending=True),
        Median2dConfig(float="bfloat16", size="1x3", pixels=4, border="valid", line_width=8),
    ],
    ids=lambda config: config.top,
)
def test_the_cores_rank_floats(config):
    check(config)
