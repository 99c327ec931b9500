import pytest

from rankcore.cli.files import read_recording
from rankcore.golden.errors import Refusal


@pytest.mark.parametrize(
    "content",
    [
        "12\n3c\n40\n",
        "ff\nab\n",
        "7fff\n0000\n0000\n",
        "ffff\n0000\n0012\n",
        "1f\n5\n120\n",
        "ff\nfe\n10\n20\n",
        "0100\n01e3\n0200\n",
        "100\n1e2\n200\n",
        "100\n1d2\n200\n",
        "0100\n0b10\n0200\n",
        "10 2f 30\n",
        "time,v\n0,10\n1,2f\n",
        "time,v\n0,a0\n1,2f\n",
        "0011001100110011001100110011\n0000000000000000000000000001\n",
        "5\n" * 40_000 + "1f\n",
    ],
    ids=lambda content: content[:30],
)
@pytest.mark.parametrize("gaps", ["refuse", "drop"])
def test_words_that_cannot_be_decimals_are_refused(load, content, gaps):
    with pytest.raises(Refusal, match="--radix"):
        load("a.txt", content, gaps=gaps)


@pytest.mark.parametrize(
    ("content", "expected", "doubt"),
    [
        ("0100\n0020\n", [100, 20], "like hex"),
        ("adc\n010\n200\n", [10, 200], "like hex"),
        ("1001\n1100\n", [1001, 1100], "like binary"),
        ("5\n1e3\n20\n", [5, 1000, 20], "1e3 may be a hex word"),
        ("ff\n5\n120\n", [5, 120], "'ff' is taken for a name"),
        ("adc\n100\n200\n", [100, 200], None),
        ("a\n1\n2\n", [1, 2], None),
        ("0\n1\n0\n", [0, 1, 0], None),
        ("1e3\n2.5\n", [1000, 2.5], None),
        ("1e+03\n2e+03\n", [1000, 2000], None),
        ("0x0010\n0x00ff\n", [16, 255], None),
        ("0b0010\n0b0111\n", [2, 7], None),
    ],
)
def test_words_that_can_be_decimals_are_read_so(save, content, expected, doubt):
    recording = read_recording(save("a.txt", content))
    assert recording.values.tolist() == expected
    assert [doubt in warning for warning in recording.warnings] == [True] * bool(doubt)
    assert not read_recording(save("a.txt", content), radix=10).warnings


@pytest.mark.parametrize(
    ("content", "column"),
    [
        ("fe\n10\n0b\n", None),
        ("fe 10 0b\n", None),
        ("level\nfe\n10\n0b\n", None),
        ("adc\nfe\n10\n0b\n", None),
        ("a\n00fe\n0010\n000b\n", None),
        ("a,b\n1,fe\n22,10\n3,b\n", "b"),
        ("adc,time\nfe,0.1\n10,0.2\n0b,0.3\n", None),
        ("aa;fe\nbb;10\ncc;0b\n", "1"),
        ("north,fe\nsouth,10\neast,0b\n", None),
    ],
)
def test_a_table_of_hex_words(load, content, column):
    assert load("a.txt", content, column=column, radix=16) == [254, 16, 11]


def test_a_radix_overrides_the_suffix_and_is_refused_for_binary_files(load):
    assert load("a.hex", "10\n11\n", radix=2) == [2, 3]
    with pytest.raises(Refusal, match="drop --radix"):
        load("a.bin", b"\1\2", raw="u8", radix=16)
