import numpy as np
import pytest

from rankcore.cli.files import read_maps, read_picture, read_recording
from rankcore.golden.errors import Refusal

ILA = "Sample in Buffer,TRIGGER,ok,bus[{}:0]\nRadix - UNSIGNED,UNSIGNED,HEX,{}\n"


def int16(*values):
    return np.array(values, "<i2").tobytes()


@pytest.mark.parametrize(
    ("name", "content", "options", "expected"),
    [
        ("a.hex", "02ff\n807f\n", {}, [255, 2, 127, 128]),
        ("a.hex", "02ff\n807f\n", {"signed": True}, [-1, 2, 127, -128]),
        ("a.hex", "02ff\n807f\n", {"signed": True, "width": 12}, [-1, 2, 127, -128]),
        ("a.hex", "00010002\n", {"width": 12}, [2, 1]),
        ("a.hex", "003ff\n3fe02\n", {"signed": True, "width": 9}, [-1, 1, 2, -1]),
        ("a.hex", "10002\n3\n", {"width": 16}, [2, 1, 3, 0]),
        ("a.mif", "110001\n", {"signed": True}, [1, -2]),
        ("a.txt", "513\n-2\n", {"width": 8, "signed": True}, [1, 2, -2, -1]),
        ("a.bin", b"\x01\xf0\xff", {"raw": "i24le", "signed": True}, [1, -1]),
        ("a.bin", b"\x01\x02", {"raw": "u16be"}, [2, 1]),
        ("a.hex", "f" * 16 + "0" * 15 + "7", {"signed": True}, [7, -1]),
        ("a.csv", ILA.format(11, "SIGNED") + "0,0,1,-63\n", {"column": "bus"}, [1, 63]),
        ("a.hex", "0102\nxxxx\n0304\n", {"gaps": "drop"}, [2, 1, 4, 3]),
        ("a.hex", "f806\n0007\n", {"signed": True, "part": "power"}, [100, 49]),
        ("a.hex", "f806\n", {"signed": True, "part": "power", "width": 16}, [100]),
        ("a.hex", "f806\n", {"signed": True, "part": "real", "iq_order": "qi"}, [-8]),
        ("a.hex", "f806\n0007\n", {"iq": True}, [[6, -8], [7, 0]]),
        ("a.hex", "0102\n0304\n", {"channels": 2}, [[2, 1], [4, 3]]),
        ("a.hex", "0102\n0304\n", {"interleaved": 2, "column": "1"}, [1, 3]),
    ],
)
def test_two_samples_in_a_word(load, name, content, options, expected):
    assert load(name, content, unpack=2, **options) == expected


def test_the_samples_of_a_wide_word_share_its_flag(load):
    words = ["".join(f"{start + i:04x}" for i in reversed(range(8))) for start in (10, 20, 30)]
    rows = "".join(f"{i},0,{i != 1:d},{word}\n" for i, word in enumerate(words))
    values = load("a.csv", ILA.format(127, "HEX") + rows, unpack=8, where="ok")
    assert values == [*range(10, 18), *range(30, 38)]


def test_packed_pixels_lie_along_the_line(save):
    lines = [[2, 1, 4, 3], [6, 5, 8, 7]]
    assert read_picture(save("a.hex", "12 34 56 78"), 4, unpack=2).values.tolist() == lines
    assert read_maps(save("a.csv", "12,34\n56,78\n"), radix=16, unpack=2).values.tolist() == lines


@pytest.mark.parametrize(
    ("content", "options", "doubt"),
    [("f806\n", {"part": "power"}, "--signed"), ("1234\n5\n", {}, "words of 16 bits")],
)
def test_doubts(save, content, options, doubt):
    (warning,) = read_recording(save("a.hex", content), unpack=2, **options).warnings
    assert doubt in warning


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"raw": "i16le", "interleaved": 4, "column": "3"}, [4, 8]),
        ({"raw": "i16le", "interleaved": 4, "column": "2,0", "channels": 2}, [[3, 1], [7, 5]]),
        ({"raw": "i16le", "interleaved": 4, "column": "0,2", "part": "power"}, [10, 74]),
        ({"raw": "ci16le", "interleaved": 2, "column": "1", "iq": True}, [[3, 4], [7, 8]]),
        ({"raw": "ci16le", "iq_order": "qi", "part": "real"}, [2, 4, 6, 8]),
        ({"raw": "ci16le", "iq_order": "iiqq", "iq": True}, [[1, 3], [2, 4], [5, 7], [6, 8]]),
    ],
)
def test_streams_and_orders(load, options, expected):
    assert load("a.bin", int16(*range(1, 9)), **options) == expected


def test_a_gap_counts_only_in_its_own_stream(load):
    assert load("a.mem", "1\n2\n3\nxx\n", interleaved=2, column="0") == [1, 3]
    with pytest.raises(Refusal, match="line 4"):
        load("a.mem", "1\n2\n3\nxx\n", interleaved=2, column="1")


@pytest.mark.parametrize(
    ("name", "content", "options", "message"),
    [
        ("a.hex", "0102", {"unpack": 3}, "16-bit words.*3 equal"),
        ("a.hex", "0102", {"unpack": 0}, "--unpack 0 is out of range"),
        ("a.hex", "012", {"unpack": 3, "iq": True}, "an I without its Q"),
        ("a.hex", "fffff", {"unpack": 2, "width": 9}, "check --width"),
        ("a.hex", "0102\nxxxx", {"unpack": 2}, "line 2"),
        ("a.txt", "513\n7", {"unpack": 2}, "--width"),
        ("a.txt", "1.5\n7", {"unpack": 2}, "splits integers"),
        ("a.hex", "1 2 3", {"interleaved": 2, "column": "0"}, "3 samples.*2 streams"),
        ("a.hex", "1 2", {"interleaved": 2}, "2 streams: pick one with --column"),
        ("a.csv", "a,b\n5,2\n3,1", {"interleaved": 2}, "several columns"),
        ("a.hex", "1 2", {"iq_order": "qi"}, "--iq-order is for"),
        ("a.hex", "1 2", {"iq": True}, "--iq takes one complex"),
        ("a.hex", "1 2", {"valid_bits": True}, "drop --valid-bits"),
        ("a.bin", int16(1, 2), {"raw": "ci16le", "iq": True, "iq_order": "iiqq"}, "4 at a time"),
        ("a.bin", int16(1, 2), {"raw": "ci16le", "iq": True, "part": "real"}, "drop --part"),
    ],
)
def test_refusals(load, name, content, options, message):
    with pytest.raises(Refusal, match=message):
        load(name, content, **options)
