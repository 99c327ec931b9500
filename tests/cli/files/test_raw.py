import numpy as np
import pytest

from rankcore.cli.files import read_recording
from rankcore.golden.errors import Refusal

IQ = np.array([3, -4, -32768, -32768], "<i2").tobytes()


@pytest.mark.parametrize(
    ("raw", "data", "expected"),
    [
        ("u8", b"RIFF", [82, 73, 70, 70]),
        ("i8", b"\xff\x01", [-1, 1]),
        ("u16be", b"\xff\x01", [0xFF01]),
        ("i16le", b"\x01\xff", [-255]),
        ("i24le", b"\xfe\xff\xff\x01\x02\x03", [-2, 0x030201]),
        ("u24be", b"\xff\xff\xfe", [0xFFFFFE]),
        ("f32be", b"\x3f\xc0\0\0", [1.5]),
    ],
)
def test_types(load, raw, data, expected):
    assert load("a.wav", data, raw=raw) == expected


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        ("power", [25, 2**31]),
        ("magnitude", [5, pytest.approx(2**15.5)]),
        ("real", [3, -32768]),
        ("imag", [-4, -32768]),
    ],
)
def test_parts_of_complex_samples_in_any_format(load, tmp_path, part, expected):
    assert load("a.iq", IQ, raw="ci16le", part=part) == expected
    assert load("a.txt", "3-4i\n(-32768-32768j)\n", part=part) == expected
    assert load("a.csv", "time,I,Q\n0,3,-4\n1,-32768,-32768\n", part=part) == expected
    np.save(tmp_path / "a.npy", np.complex64([3 - 4j, -32768 - 32768j]))
    assert read_recording(tmp_path / "a.npy", part=part).values.tolist() == expected


def test_power_is_exact_at_32_bits_and_centred_if_unsigned(load):
    data = np.array([-(2**31), -(2**31), 2**31 - 1, 2], "<i4").tobytes()
    assert load("a.iq", data, raw="ci32le", part="power") == [2**63, (2**31 - 1) ** 2 + 4]
    assert load("a.iq", bytes([131, 124]), raw="cu8", part="power") == [25]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "binary.*--raw"),
        ({"raw": "i16"}, "not a sample type"),
        ({"raw": "i24le"}, "8 bytes"),
        ({"raw": "ci16le"}, "--part"),
        ({"raw": "i16le", "part": "real"}, "drop --part"),
    ],
)
def test_refusals(load, options, message):
    with pytest.raises(Refusal, match=message):
        load("a.bin", IQ, **options)
