import pytest

from rankcore.cli.files import read_recording
from rankcore.golden.errors import Refusal

COUNTERS = "Sample in Buffer,Sample in Window,TRIGGER"


def ila(probes, radixes, *rows):
    radix_row = f"Radix - UNSIGNED,UNSIGNED,UNSIGNED,{radixes}\n" if radixes else ""
    body = "".join(f"{i},{i},{int(i == 1)},{row}\n" for i, row in enumerate(rows))
    return f"{COUNTERS},{probes}\n{radix_row}{body}"


CAPTURE = ila(
    "soc/rx/ok,soc/rx/level[19:0],soc/tx/level[3:0],soc/err[4:0],soc/state[1:0]",
    "HEX,HEX,BINARY,SIGNED,ASCII",
    "1,20e10,1001,-7,A",
    "0,XXXXX,0010,10,B",
    "1,fffff,0110,15,C",
)


@pytest.mark.parametrize("column", ["soc/rx/level[19:0]", "rx/level", "RX/LEVEL[19:0]", "4"])
def test_an_ila_probe_by_the_end_of_its_path(load, column):
    assert load("a.csv", CAPTURE, column=column, where="ok") == [0x20E10, 0xFFFFF]


def test_each_ila_probe_has_its_own_radix_and_width(load):
    rows = load(
        "a.csv", CAPTURE, column="rx/level,tx/level,err", channels=3, where="ok", signed=True
    )
    assert rows == [[0x20E10, -7, -7], [-1, 6, 15]]


def test_the_only_probe_is_the_signal(load):
    assert load("a.csv", ila("x[7:0]", "HEX", "01", "02", "10")) == [1, 2, 16]
    assert load("a.csv", ila("v,x[7:0]", "HEX,OCTAL", "0,07", "1,10"), where="v") == [8]


def test_an_ila_export_whose_columns_were_moved(load):
    content = "x[7:0];TRIGGER;Sample in Window\nHEX;UNSIGNED;UNSIGNED\n10;0;0\n20;1;1\n"
    assert load("a.csv", content) == [16, 32]


def test_an_ila_export_without_radixes(load, save):
    assert load("a.csv", ila("x[7:0]", "", "fe", "10"), radix=16, signed=True) == [-2, 16]
    digits = read_recording(save("a.csv", ila("x[7:0]", "", "5", "10")))
    assert (digits.values.tolist(), "--radix" in digits.warnings[0]) == ([5, 10], True)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CAPTURE, {}, "from 3 'soc/rx/ok', 4 "),
        (CAPTURE, {"column": "level"}, "--column 4 or 5"),
        (CAPTURE, {"column": "state"}, "radix ASCII"),
        (CAPTURE, {"column": "4"}, "line 4: 'XXXXX' is a gap"),
        (CAPTURE, {"column": "4", "where": "valid"}, "--where 'valid' is not in"),
        (ila("x[19:0]", "", "5", "20e10"), {}, "line 3: '20e10'.*--radix"),
        (ila("x[3:0]", "HEX"), {}, "no samples"),
        (ila("v,x", "HEX,HEX", "0,1"), {"where": "v"}, "leaves no row"),
    ],
)
def test_ila_refusals(load, content, options, message):
    with pytest.raises(Refusal, match=message):
        load("a.csv", content, **options)


def signaltap(names, *rows):
    body = "".join(f"{time}, {row}, \n" for time, row in enumerate(rows))
    return f"Groups:\n\nData:\ntime unit: ns, {names}, \n{body}"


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


@pytest.mark.parametrize("index", [False, True])
def test_rigol(load, index):
    head = "X," * index + "CH1,CH2,Start,Increment,\n"
    units = "Sequence," * index + "Volt,Volt,-6.0e-03,1.0e-05\n"
    rows = "".join(f"{i}," * index + f"{i}.0e+00,{9 - i}.5e-01,\n" for i in range(3))
    assert load("a.csv", head + units + rows, column="ch2") == [0.95, 0.85, 0.75]
    assert load("a.csv", head + units + rows, channels=2)[2] == [2, 0.75]


def test_labview_with_decimal_commas_comments_and_segments(load):
    head = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\n***End_of_Header***\t\n"
    segment = (
        "\t\nChannels\t1\t\nSamples\t2\t\nDate\t2026/01/05\t\nY_Unit_Label\tVolts\t\n"
        "X0\t0,000E+0\t\nDelta_X\t0,001\t\n***End_of_Header***\t\t\nX_Value\tStrain\tComment\n"
    )
    content = head + segment + "0,000\t1,250\trun 7\n0,001\t2,500\n" + segment + "0,002\t3,125\n"
    assert load("a.lvm", content) == [1.25, 2.5, 3.125]
