import pytest

from rankcore.cli.files import lines, read_recording
from rankcore.golden.errors import Refusal


def coe(vector, radix=16):
    return f"memory_initialization_radix={radix};\nmemory_initialization_vector={vector}"


def mif(content, radix="HEX", width=8, depth=4, addresses="HEX"):
    header = f"WIDTH = {width};\nDEPTH = {depth};\nADDRESS_RADIX = {addresses};\n"
    return f"{header}DATA_RADIX = {radix};\nCONTENT\nBEGIN\n{content}\nEND;\n"


def gowin(form, words):
    return f"#File_format={form}\n#Address_depth=4\n#Data_width=8\n{words}"


def modelsim(radix, rows, more=""):
    settings = f"format=mti addressradix=h dataradix={radix} version=1.0 wordsperline=2{more}"
    return f"// memory data file\n// instance=/top/mem\n// {settings}\n{rows}"


FILES = {
    "digits only.mem": "10\n20\n20\nfe\n",
    "letters first.HEX": "\ufeff0_0010\r\n20\r\n20\r\nFE",
    "rows.hex": "10 20\n20\tfe\n",
    "prefixes.hex": "0x10,\n0x20,\n0x20,\n0xFE\n",
    "comments.mem": "// a /* b\n10 /* 99\n98 // */ 20/**/20 // 97\n# made by hand\nfe//96\n",
    "addresses.mem": "@0002 20 fe\n@0 10\n@1\n20\n",
    "overwritten.mem": "10 55 55 fe\n@1 20 20\n",
    "binary.mif": "00010000\n0010_0000\n00100000\n11111110\n",
    "lines.coe": "; 5, 6\n" + coe("\n10,\n20, ; the second\n; 77,\n20,\nfe;\n; 8\n"),
    "one line.coe": "MEMORY_INITIALIZATION_RADIX = 16; MEMORY_INITIALIZATION_VECTOR = 10 20 20 FE;",
    "last semicolon alone.coe": coe("16, 32,\n32, 254\n;\n", 10),
    "binary.coe": coe("10000,100000,100000,11111110;", 2),
    "second vector.coe": "radix=16;\ncoefdata=10,20,20,fe;\nradix=10;\ncoefdata=1,\n2;\n",
    "keywords in comments.coe": "radix=16; radix=8; coefdata=7;\ncoefdata=10,20,20,fe; coefdata=9;",
    "text after.coe": coe("10,20,20,fe; 5, 6\nface\ncoefficient_width=2;\n"),
    "addresses.txt": "@0\n10\n20\n20\nfe\n",
    "hex.mi": gowin("Hex", "10\n20\n20\nFE\n"),
    "binary.mi": gowin("Bin", "00010000\n00100000\n100000\n11111110"),
    "addresses.mi": gowin("AddrHex", "3:FE\n0:10\n01:20\n2 : 20\n"),
    "lattice.mem": "#Format=AddrHex\n#Depth=4\n#Width=8\n#DataRadix=0\n#Data\n0:10 20\n2:20 FE\n",
    "decimal.mem": modelsim("d", "0: 16 32\n2: 32 254\n"),
    "unsigned.txt": modelsim("u", "16 32\n32 254\n", " noaddress"),
    "symbolic.mem": modelsim("s", "0: 00010000 00100000 00100000\n3: 11111110\n"),
    "octal.mem": modelsim("o", "3: 376\n2: 040\n1: 040\n0: 020\n"),
    "downward.mem": modelsim("h", "3: fe 20 20\n0: 10\n"),
    "one row downward.mem": modelsim("h", "3: fe 20 20 10\n"),
    "rows out of order.mem": modelsim("h", "2: 20 fe\n0: 10 20\n"),
    "format bin.mem": modelsim("b", "@0 10000 100000\n@2 100000 11111110").replace("mti", "bin"),
    "no header.mem": "0: 10 20\n2: 20 fe\n",
    "filter.coe": "radix=16;\ncoefficient_width=9;\ncoefdata=010,020,020,0fe;\n",
    "another name.txt": coe("10,20,20,fe;"),
    "range.mif": mif("0 : 10;\n[1..2] : 20; -- 3 : 99;\n% 3 : 98;\n% 3:FE;"),
    "default and overrides.mif": mif("[0..3]: 20;\n0: 10; 3: fe;"),
    "pattern.mif": mif("[0..3] : 10 20;\n2 : 20\n fe;"),
    "decimal.mif": mif("00:16 32;\n10:32 254;", "UNS", addresses="BIN"),
    "octal.mif": mif("0:20 40 40 376;", "OCT").lower(),
    "defaults.mif": "DEPTH=4; WIDTH=8; CONTENT BEGIN 0:10 20 20 fe; END",
}


@pytest.mark.parametrize("name", FILES)
def test_as_tools_and_people_write_them(save, name):
    recording = read_recording(save(name, FILES[name]))
    assert (recording.values.tolist(), recording.warnings) == ([16, 32, 32, 254], ())


@pytest.mark.parametrize(
    ("name", "content", "options", "expected"),
    [
        ("a.mem", "f99\n7ff\n", {}, [-103, 2047]),
        ("a.mem", "3ff\n1ff\n", {"width": 10}, [-1, 511]),
        ("a.mem", "ff\n7f\n", {"width": 12}, [255, 127]),
        ("a.mem", "fffe\n0003\n", {"width": 10}, [-2, 3]),
        ("a.mem", "ffffffffffffffff\n8000000000000000\n1\n", {}, [-1, -(2**63), 1]),
        ("a.mem", "101\n011\n", {"radix": 2}, [-3, 3]),
        ("a.mem", "77\n37\n", {"radix": 8}, [-1, 31]),
        ("a.mem", "255\n-3\n", {"radix": 10}, [255, -3]),
        ("a.mif", mif("0:1f 0f;", width=5, depth=2), {"width": 8}, [-1, 15]),
        ("a.mif", mif("0:-3 100;", "DEC", depth=2), {}, [-3, 100]),
        ("a.mi", gowin("Hex", "f\nff\n"), {}, [15, -1]),
        ("a.mem", modelsim("d", "9: -1\na: 300\n"), {}, [-1, 300]),
        ("a.mem", "9: 5\n10: -6\n11: 7\n", {"radix": 10}, [5, -6, 7]),
        ("a.mem", "20: 6 5 4 3 2 1 0 9\n18: 8 7\n", {"radix": 10}, [7, 8, 9, 0, 1, 2, 3, 4, 5, 6]),
        ("a.dat", "@0\nff /* b */ 01\n", {"radix": 16}, [-1, 1]),
    ],
)
def test_signed_at_the_declared_or_given_or_written_width(load, name, content, options, expected):
    assert load(name, content, signed=True, **options) == expected


def test_unknown_words_holes_and_prose_are_gaps(load):
    content = "01\nxx\n02 1x\nbad word here\n@7 03\n"
    assert load("a.mem", content, gaps="drop") == [1, 2, 3]
    assert load("a.mem", content, gaps="hold") == [1, 1, 2, 2, 2, 2, 2, 3]


def test_a_comment_may_outlast_a_stretch(load):
    comment = "99\n" * lines.STRETCH_CHARACTERS
    assert load("a.mem", f"1\n/* {comment} */ 2\n") == [1, 2]


@pytest.mark.parametrize(
    ("name", "content", "doubt"),
    [
        ("a.mem", "0101\n0011\n", "--radix 2"),
        ("a.mem", "@100 a b\n", "address 0x100"),
        ("a.txt", "@0\n0101\n0011\n", "--radix 2"),
        ("a.coe", coe("1,\n2,\n"), "cut short"),
        ("a.coe", "coefdata=20,40;\nradix=8;", "radix, 8, is used"),
        ("a.mi", gowin("Hex", "1\n2\n"), "declares 4 words, and gives 2"),
        ("a.mif", mif("0: 1 2;"), "declares 4 words"),
    ],
)
def test_doubts(save, name, content, doubt):
    (warning,) = read_recording(save(name, content)).warnings
    assert doubt in warning


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.hex", ":0400000001020304F2\n:00000001FF\n", "Intel HEX"),
        ("a.hex", "// nothing\n", "no samples"),
        ("a.hex", "output\n1\n", "line 1: 'output' is not a number"),
        ("a.hex", "1\n2.5\n", "line 2: '2.5' is no word in radix 16"),
        ("a.mem", "1\nxxxx\n", "line 2: 'xxxx' is a gap.*--gaps"),
        ("a.mem", "1\n@3 2\n", "no word at address 0x1"),
        ("a.mem", "1\n@ffffffffffff 2\n", "more than"),
        ("a.mem", "1 /* 2\n3\n", "inside a comment"),
        ("a.mem", "10" * 16, "64 bits.*--radix 2"),
        ("a.mif", "10\n20\n", "line 2: '20' is no word in radix 2.*--radix"),
        ("a.mi", gowin("Oct", "1"), "format 'Oct'"),
        ("a.mi", gowin("Hex", "100"), "declares 8 bits"),
        ("a.mi", gowin("AddrHex", "0:1\n2:3"), "no word at address 0x1"),
        ("a.mem", modelsim("s", "0: 0101 UUUU"), "line 4: 'UUUU'"),
        ("a.mem", modelsim("a", "0: A"), "radix 'a'"),
        ("a.mem", "0: 10\n1: 20\n", "no header with a radix: give --radix"),
        ("a.mem", "0: 1a\n12: 20\n", "decimal or hex"),
        ("a.coe", coe("1;", 7), "radix '7'"),
        ("a.coe", coe("\n1;\n2;\n"), "line 4: words follow"),
        ("a.coe", coe("1,,2;"), "line 2: there is a gap"),
        ("a.mif", mif("0: 1ff;"), "declares 8 bits"),
        ("a.mif", mif("3: 1 2;"), "line 7: .*DEPTH"),
        ("a.mif", mif("[2..1]: 1;"), "line 7: .*addresses"),
        ("a.mif", mif("0: 1\n1: 2;"), "line 7"),
        ("a.mif", mif("0: 1; 2: 3;"), "no word at address 0x1"),
        ("a.mif", mif("g: 1;"), "no address"),
        ("a.mif", mif("0: 1;", "ASCII"), "radix ASCII"),
        ("a.mif", mif("0: 1;\n1: 23")[:-7], "cut short"),
    ],
)
def test_refusals(load, name, content, message):
    with pytest.raises(Refusal, match=message):
        load(name, content)
