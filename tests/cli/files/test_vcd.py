import io

import numpy as np
import pytest
from vcd import VCDWriter

from rankcore.cli.files import read_recording
from rankcore.golden.errors import Refusal


def dump(declarations, *cycles, clock="$var wire 1 ! clk $end"):
    """Each cycle's changes come with the rising edge that ends the cycle before."""
    text = f"$date\n1. März\n$end\n$timescale 1 ns $end\n$scope module tb $end\n{clock}\n"
    text += f"{declarations}\n$upscope $end\n$enddefinitions $end\n#0\n"
    for index, changes in enumerate(cycles):
        text += changes.replace(", ", "\n") + f"\n#{10 * index + 5}\n0!\n#{10 * index + 10}\n1!\n"
    return text


BYTE = "$var wire 8 # x [7:0] $end"
NESTED = f"""{BYTE}
$scope struct dut $end $var wire 1 ! i_clock $end $var wire 8 # x [7:0] $end
$var logic 4 $ y[3:0] $end $upscope $end
$scope interface other $end $var bit 4 % y[0:3] $end $upscope $end"""


@pytest.mark.parametrize(
    ("declarations", "cycles", "options", "expected"),
    [
        (BYTE, ["b1 #", "", "b11111110 #"], {}, [1, 1, 254]),
        (BYTE, ["b1 #", "b11111110 #"], {"signed": True}, [1, -2]),
        (BYTE, ["b10000001 #"], {"unpack": 2, "signed": True}, [1, -8]),
        (BYTE, ["", "bx #", "b10 #", "b1z #", "b11 #"], {"gaps": "drop"}, [2, 3]),
        (BYTE, ["bUUUUUUUU #", "b000000HL #", "b0-0 #"], {"gaps": "hold"}, [2, 2, 2]),
        (BYTE, ["b1 #, 0!, 1!, 0!, 1!", "b10 # $comment b11 # $end"], {}, [1, 2]),
        ("$var integer 32 # n $end", [f"b{2**32 - 3:b} #"], {}, [-3]),
        ("$var real 1 # v $end", ["r-1.5 #", "r2e3 #", "rnan #"], {"gaps": "drop"}, [-1.5, 2000]),
        ("$var wire 72 # w $end", [f"b{5 << 36 | 7:b} #"], {"unpack": 2}, [7, 5]),
        ("$var wire 1 a d [1] $end $var wire 1 b d [0] $end", ["1a, 0b", "1b"], {}, [2, 3]),
        ("$var wire 1 # Channel 0 $end", ["U#", "1#", "0#"], {"gaps": "drop"}, [1, 0]),
        (f"{BYTE} $var parameter 8 p W $end $var string 1 s t $end", ["b1 #, sGO s"], {}, [1]),
        (f"{BYTE} $var reg 1 ## ok $end", ["bx #, 0##", "b10 #, 1##"], {"where": "ok"}, [2]),
        (NESTED, ["b1 #, b10 $, b11 %"], {"column": "x"}, [1]),
        (NESTED, ["b1 #, b10 $, b11 %"], {"column": "dut.y,other.y", "part": "power"}, [13]),
        (f"{BYTE} $var wire 1 c clk2 $end", ["b1 #, 0c", "b10 #, 1c"], {"clock": "clk2"}, [1]),
    ],
)
def test_values_from_just_before_each_edge(load, declarations, cycles, options, expected):
    options = {"column": "x"} | options if "clock" in options else options
    assert load("a.txt", dump(declarations, *cycles), **options) == expected


def test_a_long_dump_of_another_writer(load):
    values = np.random.default_rng(0).integers(0, 4096, 3000).tolist()
    stream = io.StringIO()
    with VCDWriter(stream) as writer:
        clock = writer.register_var("top", "aclk", "wire", 1, init=1)
        signals = [writer.register_var("top.u", f"s{i}", "wire", 12) for i in range(2)]
        for cycle, value in enumerate(values):
            writer.change(clock, 2 * cycle, 1)
            for offset, signal in enumerate(signals):
                writer.change(signal, 2 * cycle, value ^ offset)
            writer.change(clock, 2 * cycle + 1, 0)
    assert load("a.vcd", stream.getvalue(), column="s0") == values[:-1]


def test_vivados_export_has_a_sample_at_each_step(load):
    own = "$var reg 1 A _TRIGGER $end $var reg 1 B _WINDOW $end"
    header = dump(BYTE, clock=own).removesuffix("#0\n")
    assert load("a.vcd", header + "#2\n$dumpvars b1 # 1A $end\n#4\nb10 #\n#5\n") == [1, 1, 2, 2]
    with pytest.raises(Refusal, match="more than 50,000,000"):
        load("a.vcd", header + f"#0\nb1 #\n#{10**15}\n")


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (dump(BYTE, "b1 #") + "#12\n$dumpoff x! bx # $end\n", "switched off at #12"),
        (dump(BYTE, "b1 #").rstrip(), "may be cut short"),
    ],
)
def test_doubts(save, content, doubt):
    recording = read_recording(save("a.vcd", content))
    assert recording.values.tolist() == [1] and doubt in recording.warnings[0]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (dump(BYTE, "b1 #", "b1x #"), {}, r"gap at #20: 'tb.x\[7:0\]' is 1x.*--gaps"),
        (dump(NESTED, ""), {}, "3 signals: pick one"),
        (dump(NESTED, ""), {"column": "y"}, r"several signals named 'y' .*dut\.y.*other\.y"),
        (dump(f"{BYTE} $var wire 1 c clk_en $end", ""), {}, "several one-bit.*--clock.*clk_en"),
        (dump(BYTE, "", clock="$var wire 1 ! tick $end"), {}, "no one-bit.*--clock.*tick"),
        (dump(BYTE, ""), {"clock": "x"}, "no one-bit signal"),
        (dump(BYTE), {}, "never rises"),
        (dump(BYTE, "b100000000 #"), {}, "does not fit its 8 bits"),
        (dump("$var wire 65 # w $end", "b1 #"), {}, "65 bits.*--unpack"),
        (dump("$var string 1 # t $end", "sA #"), {"column": "t"}, "holds no numbers"),
        (dump("$var wire # x $end", ""), {}, "line 7"),
        (dump(BYTE, "b1 #")[:90], {}, r"no \$enddefinitions"),
        (dump(BYTE, "b1 #") + "b10", {}, "cut short"),
        (dump(BYTE, "b1 #") + "$comment open", {}, "cut short"),
        (dump(BYTE, "b1 #") + "#1\n", {}, "line 16: the time goes from 10 to 1"),
        (dump(BYTE, "b12 #"), {}, "damaged.*line 11"),
        (dump(BYTE, "b1 #"), {"radix": 16}, "drop --radix"),
        ("1\n2\n", {"clock": "clk"}, "drop --clock"),
    ],
)
def test_refusals(load, content, options, message):
    with pytest.raises(Refusal, match=message):
        load("a.txt", content, **options)
