import pytest

from rankcore.golden import Refusal, SorterConfig


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mode": "merge", "interface": "valid"}, "or --mode window or word"),
        ({"mode": "merge", "depth": 65_537}, "from 1 to 65536"),
        ({"depth": 5000}, "1 to 4096, or use --mode merge"),
        ({"mode": "word", "depth": 1}, "from 2 to 128"),
        ({"mode": "word", "depth": 129}, "2 to 128, or use --mode packet"),
        ({"mode": "word", "depth": 128, "width": 64, "payload": 1}, "up to 8,192 bits"),
        ({"mode": "word", "keep": 0}, "--keep 0 is out of range"),
        ({"mode": "word", "keep": 9}, "from 1 to 8"),
        ({"keep": 2}, "use --mode word"),
        ({"mode": "window", "index": True}, "use --mode packet or word or merge"),
        ({"mode": "merge", "index": True, "max_frame": 9}, "use --mode packet"),
        ({"max_frame": 9}, "add --index"),
    ],
    ids=str,
)
def test_refusals(options, message):
    with pytest.raises(Refusal, match=message):
        SorterConfig(**options)


@pytest.mark.parametrize(
    ("options", "bits"),
    [
        ({}, 10),
        ({"depth": 1025}, 11),
        ({"max_frame": 1}, 1),
        ({"max_frame": 17}, 5),
        ({"mode": "merge", "depth": 1}, 1),
        ({"mode": "merge", "depth": 65_536}, 16),
        ({"mode": "word", "depth": 17, "keep": 2}, 5),
    ],
    ids=str,
)
def test_the_width_of_an_index(options, bits):
    assert SorterConfig(index=True, **options).index_width == bits


def test_all_indices_lie_above_all_payloads_and_a_word_is_padded_with_zeros():
    config = SorterConfig(mode="word", keep=3, width=5, signed=True, payload=2, index=True)
    assert config.ports.output.user_fields == {"payload": (0, 6), "index": (6, 9)}
    assert not config.ports.output.extends_sign
