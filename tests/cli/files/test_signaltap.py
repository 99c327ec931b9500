import pytest

from rankcore.golden.errors import Refusal


def signaltap(names, *rows, groups=""):
    body = "".join(f"{time}, {row}, \n" for time, row in enumerate(rows))
    return f"Groups:\n{groups}\n\nData:\ntime unit: ns, {names}, \n{body}"


@pytest.mark.parametrize("bus", [False, True])
def test_a_signaltap_bus_is_read_from_its_bits(load, bus):
    names = "fir:u1|y[2..0], " * bus + "fir:u1|y[2], fir:u1|y[1], fir:u1|y[0]"
    rows = [f"{word}, " * bus + ", ".join(word) for word in ("XXX", "110", "011")]
    content = signaltap(names, *rows)
    assert load("a.csv", content, gaps="hold") == [6, 6, 3]
    assert load("a.csv", content, column="y", gaps="drop", signed=True) == [-2, 3]
    assert load("a.csv", content, column="y[0]", gaps="drop") == [0, 1]


def test_a_signaltap_bus_alone_needs_a_radix(load):
    content = signaltap("top|en, top|y[7..0]", "X, XX", "1, 1F", "0, 20", "1, 80")
    assert load("a.csv", content, where="en", gaps="drop", radix=16) == [31, 128]
    with pytest.raises(Refusal, match="--radix"):
        load("a.csv", content, where="en", gaps="drop")


@pytest.mark.parametrize("bits", [False, True])
@pytest.mark.parametrize(
    ("radix", "words", "expected"),
    [
        ("signed decimal", ("-14", "7"), [-14, 7]),
        ("signed line chart", ("-14", "7"), [-14, 7]),
        ("unsigned decimal", ("18", "7"), [18, 7]),
        ("hex", ("12", "07"), [18, 7]),
        ("octal", ("22", "07"), [18, 7]),
        ("binary", ("10010", "00111"), [18, 7]),
    ],
)
@pytest.mark.parametrize("bus", ["u|y[4..0]", "level"])
def test_groups_declare_members_and_radix(load, bits, radix, words, expected, bus):
    members = ", ".join(f"u|y[{bit}]" for bit in range(4, -1, -1))
    rows = zip(("XX", *words), ("XXXXX", "10010", "00111"), strict=True)
    content = signaltap(
        bus + f", {members}" * bits,
        *(", ".join([word, *(spelt if bits else "")]) for word, spelt in rows),
        groups=f"{bus} =, {members},  {radix}",
    )
    assert load("a.csv", content) == expected


def test_a_group_is_matched_in_any_letter_case(load):
    content = signaltap("Y[1], Y[0]", "1, 0", groups="y[1..0] =, y[1], y[0], signed decimal")
    assert load("a.csv", content) == [-2]


def test_a_group_of_any_nodes_is_read_from_them(load):
    content = signaltap("b, a, c", "X, X, X", "0, 1, 1", groups="state =, a, b, c, ascii")
    assert load("a.csv", content) == [0b101]


def test_only_the_opening_rows_of_x_are_no_gaps(load):
    with pytest.raises(Refusal, match="line 9"):
        load("a.csv", signaltap("a", "X", "X", "1", "X", "0"))
