import io
import zipfile

import pytest

from rankcore.cli.files import ila as reader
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


def archive(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in members.items():
            zipped.writestr(name.replace("_", "."), content)
    return stream.getvalue()


@pytest.mark.parametrize("name", ["a.ila", "a.zip"])
def test_an_archive_is_read_as_its_table(load, name):
    content = archive(waveform_dmp="00ff", probes_ltx="{}", waveform_csv=CAPTURE)
    assert load(name, content, column="rx/level", where="ok", signed=True) == [0x20E10, -1]


def test_archives_that_are_damaged_foreign_or_too_large(load, monkeypatch):
    whole = archive(waveform_csv=CAPTURE)
    monkeypatch.setattr(reader, "MAX_WAVEFORM_BYTES", 1 << 20)
    for content, message in (
        (whole[:-30], "damaged .ila"),
        (whole[:60] + bytes(8) + whole[68:], "cannot read"),
        (archive(waveform_dmp="00"), "without waveform.csv"),
        (archive(waveform_csv="1\n2\n"), "no header"),
        (archive(waveform_csv="0" * (2 << 20)), "larger than 1 MiB"),
    ):
        with pytest.raises(Refusal, match=message):
            load("a.ila", content)
