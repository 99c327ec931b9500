import io
import tracemalloc

import numpy as np
import pytest

from rankcore.cli.files import lines, read_recording, recording
from rankcore.golden.errors import Refusal

WHOLE = [9, 1, 5, 7]
DECIMAL = [3.5, -1.25, 9.0, 0.1]


@pytest.fixture
def read(tmp_path):
    def read(content, column=None, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_recording(path, column, **options)

    return read


def rows(form, values=DECIMAL, mark="."):
    return "".join(
        form.format(i=i, t=f"{i / 1000}".replace(".", mark), v=f"{v}".replace(".", mark)) + "\n"
        for i, v in enumerate(values)
    )


def savetxt(array, **options):
    stream = io.StringIO()
    np.savetxt(stream, array, **options)
    return stream.getvalue()


WHOLE_FILES = {
    "bare": "9\n1\n5\n7\n",
    "no last newline": "value\n9\n1\n5\n7",
    "crlf and blank lines": "\r\nvalue\r\n\r\n9\r\n1\r\n\r\n5\r\n7\r\n\r\n",
    "cr": "value\r9\r1\r5\r7\r",
    "row of commas": "9, 1, 5, 7\n",
    "row with trailing comma": "9,1,5,7,\n",
    "row of spaces": "  9 1  5 7",
    "row of tabs": "9\t1\t5\t7\n",
    "row with label": "ch 1,9,1,5,7\n",
    "row below a title": "samples\n9,1,5,7\n",
    "row below a comment": "# my data\n9 1 5 7\n",
    "list": "[9, 1, 5, 7]\n",
    "hexadecimal": "0x09\n0x1\n0X05\n0x7\n",
    "binary": "0b1001\n0b1\n0b101\n0b111\n",
    "zeros and plus": "009\n+1\n05\n7\n",
    "quoted": '"value"\n"9"\n"1"\n"5"\n"7"\n',
    "trailing commas": "value,\n9,\n1,\n5,\n7,\n",
    "comments": "% made by Octave\n9\n# pause\n1  # low\n// note\n5\n7\n",
    "unnamed index": "0,9\n1,1\n2,5\n3,7\n",
    "pandas series": ",0\n0,9\n1,1\n2,5\n3,7\n",
    "pandas frame": ",adc\n0,9\n1,1\n2,5\n3,7\n",
    "index and sample": "index,sample\n0,9\n1,1\n2,5\n3,7\n",
    "uneven time": "t,adc\n0,9\n0.1,1\n0.7,5\n3,7\n",
    "time last": "adc,time_ms\n9,0\n1,4\n5,5\n7,9\n",
    "labels": "site,count\nnorth 1,9\nsouth 2,1\neast 3,5\nwest 4,7\n",
    "empty rows": "time,adc\n0,9\n,\n1,1\n2,5\n3,7\n,\n",
    "excel separator hint": "sep=;\ntime;adc\n0;9\n1;1\n2;5\n3;7\n",
    "rule": "time adc\n---- ---\n0 9\n1 1\n2 5\n3 7\n",
    "savetxt": savetxt(WHOLE),
    "empty cell below a title": 'Report\n""\nadc\n9\n1\n5\n7\n',
    "units as the header": "Source,CH1\nSecond,Volt\n-0.1,9\n0,1\n0.1,5\n0.2,7\n",
    "settings and no header": "Points,4000\nInterval,0.001\n0,9\n1,1\n2,5\n3,7\n",
    "hash in the header": "Sample #,Channel #1\n1,9\n2,1\n3,5\n4,7\n",
    "numbered rows": "sample_id,adc\n1,9\n2,1\n3,5\n4,7\n",
    "setting above an empty column": "Run 4\nRate\t250\n\t9\tx\n\t1\tx\n\t5\tx\n\t7\tx\n",
    "setting above labels": "Gain,2\nnorth,9,ok\nsouth,1,ok\neast,5,ok\nwest,7,ok\n",
    "labels like comments": "site,n\n%RH,9\nb,1\n# moved, 4\n#3,5\nd,7\n#4,4,4\n",
    "only labels like comments": "site,n\n#1,9\n#2,1\n#3,5\n#4,7\n",
    "rows that are commented out": "time,n\n0,9\n#1,4\n2,1\n3,5\n%4,4\n5,7\n",
    "quoted notes": 'n,note\n9,"a\n\n8,""b""\nc"\n1,"no 1 #2"\n5,"3;4"\n7,"6|;\t2"\n',
    "stray quotes": 'n,size\n9,3" pipe\n1,"big\n5,2" pipe\n7,x\n',
    "a remark beyond the header": "time,n\n0,9,ok\n1,1,ok\n2,5,ok\n3,7,ok\n",
    "a column named like an image": "P2\n9\n1\n5\n7\n",
    "dated title": "2026-01-05\nadc\n9\n1\n5\n7\n",
    "settings above one column": "Rate,1000\nPoints,4\nGain,2\nOffset,0\nadc\n9\n1\n5\n7\n",
}
DECIMAL_FILES = {
    "oscilloscope": "Model,DSO 1054\nRecord Length,4\nSample Interval,1e-3\n\nTIME,CH1,\ns,V,\n"
    + rows("{t},{v},"),
    "numbered channel": "x-axis,1\nsecond,Volt\n" + rows("{t},{v}"),
    "start and increment": "X,CH1,Start,Increment,\nSequence,Volt,-6e-3,1e-5\n" + rows("{i},{v},"),
    "semicolons": "Zeit;Spannung\n" + rows("{t};{v}", mark=","),
    "tabs": "time\tvolts\n" + rows("{t}\t{v}"),
    "tabs and decimal commas": "time\tvolts\n" + rows("{t}\t{v}", mark=","),
    "spaces": "time (s)   level (V)\n" + rows("  {t}   {v}"),
    "spaces and decimal commas": rows("{t} {v}", mark=","),
    "pipes": "time|volts\n" + rows("{t}|{v}"),
    "one column of decimal commas": "Spannung\n" + rows("{v}", mark=","),
    "bare decimal commas": "3,5\n-1,25\n9\n0,1\n",
    "quoted decimal commas": "time,volts\n" + rows('"{t}","{v}"', mark=","),
    "row of decimal commas": "3,5;-1,25;9,0;0,1\n",
    "timestamps": "when,volts\n" + rows("2026-01-05 10:00:0{i},{v}"),
    "timestamps and spaces": rows("2026-01-05 10:00:0{i} {v}"),
    "savetxt": savetxt(DECIMAL, header="volts", footer="end"),
    "savetxt table": savetxt(np.c_[np.arange(4) / 10, DECIMAL], header="time volts"),
    "savetxt row": savetxt([DECIMAL], delimiter=","),
    "twenty places": savetxt(DECIMAL, fmt="%.20f"),
    "typographic minus": "3.5\n\u22121.25\n9.\n.1\n",
    "negative in brackets": "3.5\n(1.25)\n9\n0.1\n",
    "minus at the end": "t;v\n0;3,5\n1;1,25-\n2;9\n3;0,1\n",
    "fortran": "3.5D0\n-1.25D+00\n9.0D0\n1.0D-1\n",
}


@pytest.mark.parametrize("name", WHOLE_FILES)
def test_whole_numbers_as_people_save_them(read, name):
    values = read(WHOLE_FILES[name]).values
    assert (values.tolist(), values.dtype) == (WHOLE, np.int64)


@pytest.mark.parametrize("name", DECIMAL_FILES)
def test_decimals_as_people_save_them(read, name):
    values = read(DECIMAL_FILES[name]).values
    assert (values.tolist(), values.dtype) == (DECIMAL, np.float64)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_a_name_in_another_case(read, encoding):
    content = "Température °C,Débit\r\n" + rows("{v},4{i}7").replace("\n", "\r\n")
    result = read(content.encode(encoding), "TEMPÉRATURE °c")
    assert (result.values.tolist(), result.name) == (DECIMAL, "Température °C")


@pytest.mark.parametrize("column", ["CH2", "ch2", " Ch2 ", "2"])
@pytest.mark.parametrize(
    "header", ["Model,X\nTime,CH1,CH2\ns,V,mV\n", "Time (s),CH1 (V),CH2 (V)\n", "# Time,CH1,CH2\n"]
)
def test_a_column_by_name_or_index(read, header, column):
    assert read(header + rows("{t},8,{v}"), column).values.tolist() == DECIMAL


def test_settings_beside_the_first_rows(read):
    settings = ["Record Length,20,", "Sample Interval,1e-3,", "Source,CH1,", *[",,"] * 17]
    content = "".join(f"{side},{i / 1000:.3f},{i % 3},\n" for i, side in enumerate(settings))
    assert read(content).values.tolist() == [i % 3 for i in range(20)]


@pytest.mark.parametrize(
    ("content", "decimal", "expected"),
    [
        ("5", None, [5]),
        ('(1.5)\n"(1,234.5)"\n2-\n', None, [-1.5, -1234.5, -2]),
        ("time,adc\n0,5\n", None, [5]),
        ("index,sample\n0,1\n1,2\n2,3\n", None, [1, 2, 3]),
        ("time,a\n0,1\n1,2\n2,3\n", None, [1, 2, 3]),
        ("18446744073709551615\n1\n", None, [2**64 - 1, 1]),
        ("-9223372036854775808\n9223372036854775807\n", None, [-(2**63), 2**63 - 1]),
        ("0xFFFFFFFFFFFFFFFF\n0x1e1\n", None, [2**64 - 1, 0x1E1]),
        ('v\n"1,234.5"\n"2,000"\n7\n', None, [1234.5, 2000, 7]),
        ("t;v\n0;1.234,5\n1;2.000\n", None, [1234.5, 2000]),
        ("t;v\n0;1,234\n1;2,500\n", None, [1.234, 2.5]),
        ("v\n1\u202f234\n2'000\n", None, [1234, 2000]),
        ("v\n1,234\n2,500\n", "point", [1234, 2500]),
        ("1,234\n2,500\n", "comma", [1.234, 2.5]),
    ],
)
def test_edges_of_numbers(read, content, decimal, expected):
    assert read(content, decimal=decimal).values.tolist() == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\n \n", "no plain numbers"),
        ("time,adc\n", "no plain numbers"),
        ("v\n1\n\nNaN\n3\n", "line 4: 'NaN' is a gap"),
        ("nan\n1\n3\n", "line 1: 'nan' is a gap"),
        ("v\n1\n#N/A\n3\n", "line 3: '#N/A' is a gap"),
        ("v\n1\n#DIV/0!\n3\n", "line 3.* is a gap"),
        ("v\n1\n-inf\n", "line 3"),
        ("v\n1\n1e999\n", "line 3"),
        ('v\n1\n""\n3\n', "line 3: there is a gap"),
        ("time,v\n0,\n1,2\n2,3\n", "line 2: there is a gap"),
        ("time,v\n0,1\n1,\n2,3\n", "line 3: there is a gap"),
        ("time,v\n0,1\n1,\n2,\n3,\n4,\n", "line 3: there is a gap"),
        ("time,v\n0,1\n1,2\n2\n", "line 4: there is a gap"),
        ("time v\n0 1\n1\n2 3\n", "line 3: .*gap"),
        ("site,v\n#1,nan\na,5\nb,6\n", "line 2: 'nan' is a gap"),
        ("site,v\na,5\n#1,\nb,6\n", "line 3: there is a gap"),
        ("1,2,,4\n", "line 1: there is a gap"),
        ("1\n2\nabc\n4\n5\n6\n7\n", "line 3: 'abc' is not a number"),
        ("v\n1O\n2\n3\n", "line 2: '1O' is not"),
        ('v\n""\n2\n3\n', "line 2: there is a gap"),
        ("v\nabout 9\n2\n3\n", "line 2: 'about 9' is not"),
        ("v\n9 mV\n2\n3\n", "line 2: '9 mV' is not"),
        ("date,site,v\n2026-01-05,a,\n2026-01-06,b,2\n2026-01-07,c,3\n", "line 2: there is a gap"),
        ("time,v\n0,oops\n1,2\n2,3\n3,4\n", "line 2: 'oops' is not"),
        ("time,v\n0,1\n1,2\n2,3\nTotal,6\n", "line 5"),
        ("time,v\n0,1\n1,2,5\n2,3\n3,4\n", "line 3: it has 3 cell"),
        ("time,v\n0,1\n1,2\ntime,v\n0,3\n", "line 4"),
        ("time,v\n0,1 V\n1,2 V\n", "no column of plain numbers|no plain"),
        ("time,left,right\n0,9,1\n1,2,7\n", "--column, from .*1 'left', 2 'right'"),
        ("a,b\n1,9\n2,1\n3,5\n", "several numeric columns"),
        ("I,Q\n1,2\n3,5\n9,1\n", "several numeric columns"),
        ("3,5\n1,25\n9,0\n", "--decimal comma"),
        ("v\n1,234\n2,500\n", "line 2: .*--decimal"),
        ("t;v\n0;1,5\n1;2.5\n", "line 3"),
        ("(1+2j)\n(3-1j)\n", "line 1: complex.*magnitude"),
        (savetxt([1 + 2j, 3j]), "complex"),
        ("1\n18446744073709551616\n", "line 2: .*64 bits"),
        ("-1\n18446744073709551615\n", "64 bits"),
        (bytes(range(256)), "is binary"),
        (b"PK\3\4" + bytes(20), "workbook"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(Refusal, match=f"data.csv.*({message})"):
        read(content)


def test_an_unknown_or_repeated_column_lists_the_choices(read):
    with pytest.raises(Refusal, match=r"--column 'c' .* 0 'a', 1 'b'"):
        read("a,b\n1,2\n3,4\n", "c")
    with pytest.raises(Refusal, match="--column 0 or 1"):
        read("a,a\n1,2\n3,4\n", "a")


def test_a_short_header_names_no_column(read):
    content = "temp,press\n0.1,20.5,101\n0.2,20.7,99\n"
    assert read(content, "1").values.tolist() == [20.5, 20.7]
    with pytest.raises(Refusal, match="header is short"):
        read(content, "temp")


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("Rate,1000\na,5\nb,6\n", "line 1: 'Rate' is read as data"),
        ("site,v\na,5\nb,6\nTotal,11\n", "line 4: 'Total' is read as data"),
        ("v\nX\n5\n6\n", "line 2: it is skipped"),
        ("1000\ntime,v\n0,5\n1,6\n", "line 1: it is skipped"),
        ("time,v\n0,5,8\n1,6,3\n2,4,3\n", "header is short"),
    ],
)
def test_a_line_that_could_be_data_or_a_setting_gets_a_warning(read, content, doubt):
    (warning,) = read(content, "v" if "time" in content else None).warnings
    assert doubt in warning


def test_quoted_lines_across_stretches(read):
    content = "v,note\n" + "".join(f'{i % 9},"a\n1,b\nc"\n' for i in range(15_000))
    recording = read(content)
    assert recording.values.tolist() == [i % 9 for i in range(15_000)]
    assert "1 line skipped" in recording.summary


def test_what_comes_long_after_the_head_still_counts(read):
    head = "t;v\n" + "".join(f"{i};{i % 7}\n" for i in range(30_000))
    assert read(head + "30000;2,5\n").values[-3:].tolist() == [3, 4, 2.5]
    with pytest.raises(Refusal, match="line 40003: 'x'"):
        read(head.replace("\n", "\n\n").replace("20000;1", "20000;x"))
    with pytest.raises(Refusal, match="line 30003: there is a gap"):
        read(head + "\n30000;\n")


@pytest.mark.parametrize("delimiter", [",", " ", ", ", "\t", ";"])
def test_a_row_longer_than_a_stretch(read, delimiter):
    values = np.arange(lines.STRETCH_CHARACTERS) * 7919 % 1000 - 500
    assert read(delimiter.join(map(str, values))).values.tolist() == values.tolist()


def test_memory_is_a_small_multiple_of_the_samples(tmp_path):
    count, path = 100_000, tmp_path / "long.csv"
    path.write_text("time,v\n" + "".join(f"{i},{i % 977}.5\n" for i in range(count)))
    tracemalloc.start()
    assert len(read_recording(path).values) == count
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6 + 20 * count  # Holding the lines would take over 70 bytes each.


@pytest.mark.parametrize("delimiter", ["\n", ","])
def test_too_many_samples(read, monkeypatch, delimiter):
    monkeypatch.setattr(recording, "MAX_SAMPLES", 100)
    with pytest.raises(Refusal, match="more than 100 samples: split"):
        read(f"1{delimiter}" * 2000)
