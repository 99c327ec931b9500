import json
import shlex
import subprocess
from pathlib import Path

import pytest

from rankcore.cli.cores import CORES


def test_verilog_and_manifest(rankcore):
    folder = Path('Zoë\'s "cores" $1')
    status, out, _ = rankcore(
        f"generate median --window 5 --width 12 -o {shlex.quote(f'{folder}/m.v')}"
    )
    manifest = json.loads((folder / "m.json").read_text())
    assert status == 0
    assert f"module {manifest['top']}" in (folder / "m.v").read_text()
    assert manifest["ports"]["s_axis_tdata"] == {"direction": "input", "width": 16}
    assert manifest["options"]["arch"] != "auto"
    assert manifest["options"]["arch"] in out.splitlines()[0]
    assert f"latency {manifest['latency']}, interval 1" in out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("median --window 5 --rank 5", "--rank 5 is out of range"),
        ("median --window 1000000000", "--window"),
        ("median --name module", "keyword"),
        ("median --name 'a b'", "identifier"),
        *(
            (f"median --name {n} --vhdl a.vhd", "--vhdl")
            for n in ("entity", "inherit", "Std_Logic")
        ),
        ("median --runtime --header a.h", "add --registers"),
        ("median --template old.v", "two outputs"),
        ("sorter --depth 1000000000", "--depth"),
        ("sorter --interface valid", "--mode packet needs frames"),
        ("cfar --k 0", "--k 0"),
        ("cfar --pfa 1.5", "--pfa"),
        ("cfar --pfa -1e-3", "--pfa -0.001"),
        ("cfar --pfa 1e-3 --scale 4", "only one"),
        ("cfar --train 1000000000", "--train"),
        ("median2d --line-width 1000000000", "--line-width"),
    ],
)
def test_bad_options_leave_the_old_file(refusal, options, message):
    Path("old.v").write_text("// earlier")
    assert message in refusal(f"generate {options} -o old.v")


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("a.json", "manifest"),
        (".", "is a folder"),
        ("file/a.v", "not a writable"),
        ("b.v", "b.json"),
    ],
)
def test_bad_outputs(refusal, output, message):
    Path("file").touch()
    Path("b.json").mkdir()
    assert message in refusal(f"generate median -o {output}")


def test_the_testbench_passes_in_its_own_folder(rankcore):
    assert rankcore("generate sorter --depth 3 -o rtl/core.v --testbench sim/check.sv").status == 0
    subprocess.run(["iverilog", "-g2005", "check.sv", "../rtl/core.v"], cwd="sim", check=True)
    assert "PASS" in subprocess.check_output(["vvp", "-n", "a.out"], cwd="sim", text=True)


@pytest.mark.parametrize(
    "core",
    [
        *CORES,
        "median --interface valid --arch comparator --runtime",
        "median --runtime --registers",
    ],
)
def test_the_template_and_the_vhdl_component_fit_the_core(rankcore, core):
    assert rankcore(f"generate {core} -o core.v --template use.vh --vhdl core.vhd").status == 0
    manifest = json.loads(Path("core.json").read_text())
    top, widths = manifest["top"], {name: p["width"] for name, p in manifest["ports"].items()}

    wires = "".join(f"wire [{width - 1}:0] {name};\n" for name, width in widths.items())
    Path("top.v").write_text(f'module top;\n{wires}`include "use.vh"\nendmodule\n')
    warnings = ["-Wportbind", "-Wimplicit"]
    done = subprocess.run(["iverilog", *warnings, "top.v", "core.v"], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")

    # A component binds to an entity only if the names, directions and types of the ports agree.
    kinds = {
        n: f"std_logic_vector({w - 1} downto 0)" if w > 1 else "std_logic"
        for n, w in widths.items()
    }
    ports = "; ".join(
        f"{n} : {manifest['ports'][n]['direction'][:-3]} {k}" for n, k in kinds.items()
    )
    signals = " ".join(f"signal {name} : {kind};" for name, kind in kinds.items())
    Path("top.vhd").write_text(
        f"""library ieee; use ieee.std_logic_1164.all;
        entity stand_in is port ({ports}); end;
        architecture empty of stand_in is begin end;
        library ieee; use ieee.std_logic_1164.all; use work.{top}_pkg.all;
        entity top is end;
        architecture rtl of top is {signals} for u : {top} use entity work.stand_in;
        begin u : {top} port map ({", ".join(f"{name} => {name}" for name in kinds)}); end;"""
    )
    subprocess.run(["ghdl", "-a", "--std=93", "core.vhd", "top.vhd"], check=True)


@pytest.mark.parametrize("scale", ["6", "1e12"])
def test_the_header_compiles_as_c_and_agrees_with_the_manifest(rankcore, shell, scale):
    core = f"cfar --train 2 --scale {scale} --runtime --registers --name radar"
    assert rankcore(f"generate {core} -o core.v --header core.h").status == 0
    manifest = json.loads(Path("core.json").read_text())
    macros = {
        f"RADAR_{name}_{key}".upper(): value
        for name, register in manifest["registers"].items()
        for key, value in register.items()
    } | {"RADAR_SCALE_FRACTION_BITS": manifest["scale_frac"]}
    prints = "".join(f'printf("%llu ", (unsigned long long){macro});' for macro in macros)
    includes = '#include <stdio.h>\n#include "core.h"\n#include "core.h"\n'
    Path("main.c").write_text(f"{includes}int main(void) {{ {prints} return 0; }}\n")
    out = shell("cc -std=c99 -pedantic -Wall -Werror main.c -o main; ./main")
    assert list(map(int, out.split())) == list(macros.values())
