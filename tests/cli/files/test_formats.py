"""Random samples, written in every layout and read back."""

import io
import wave

import numpy as np
import pytest
from scipy.io import savemat


def words(values, bits, form):
    digits = bits if form == "b" else -(-bits // (3 if form == "o" else 4))
    return [format(value % (1 << bits), f"0{digits}{form}") for value in values]


def numbered(form, cells):
    return "".join(form.format(i=i, v=cell) + "\n" for i, cell in enumerate(cells))


def saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def wav(values):
    def write(stream):
        with wave.open(stream, "wb") as sound:
            sound.setparams((1, 4, 8000, 0, "NONE", ""))
            sound.writeframes(np.array(values, "<i4").tobytes())

    return saved(write)


def layouts(values, bits):
    """Each layout's file name, content and options. `width` is given where nothing declares it."""
    hexes, binary, octal = (words(values, bits, form) for form in "xbo")
    given, count = {"width": bits}, len(values)
    ila = f"Sample in Buffer,Sample in Window,TRIGGER,top/x[{bits - 1}:0]\n"
    radixes = "Radix - UNSIGNED,UNSIGNED,UNSIGNED,"
    mif = f"WIDTH={bits};\nDEPTH={count};\nADDRESS_RADIX=HEX;\nDATA_RADIX="
    coe = "memory_initialization_radix={};\nmemory_initialization_vector={};\n"
    taps = ", ".join(f"top|x[{bit}]" for bit in reversed(range(bits)))
    ledger = [f"({-value})" if value < 0 else value for value in values]
    yield "plain.txt", numbered("{v}", values), {}
    yield "header.csv", "adc\n" + numbered("{v}", values), {}
    yield "row.csv", ", ".join(map(str, values)), {}
    yield "table.csv", "Title\ntime;v\n" + numbered("0,{i:03};{v}", values), {}
    yield "labels.csv", "name,v,note\n" + numbered('#{i},{v},"a\n{i},1"', values), {"column": "v"}
    yield "ledger.csv", "time,v\n" + numbered("{i},{v}", ledger), {}
    yield "hex.txt", numbered("{v}", hexes), {"radix": 16, **given}
    yield "hex.csv", "time,v\n" + numbered("{i},{v}", hexes), {"radix": 16, **given}
    yield "octal.txt", "level\n" + numbered("{v}", octal), {"radix": 8, **given}
    yield "a.hex", numbered("{v}", hexes).upper(), given
    yield "a.mem", numbered("@{i:x} {v} // {i}", hexes), given
    yield "binary.mem", " ".join(binary), {"radix": 2}
    yield "vivado.mif", numbered("{v}", binary), {}
    yield "hex.coe", coe.format(16, ",\n".join(hexes)), given
    yield "decimal.coe", coe.format(10, " ".join(map(str, values))), {}
    for radix, cells in {"HEX": hexes, "BIN": binary, "OCT": octal, "DEC": values}.items():
        entries = numbered("{i:X} : {v};", cells)
        yield f"{radix}.mif", f"{mif}{radix};\nCONTENT BEGIN\n{entries}END;\n", {}
    for radix, cells in {"HEX": hexes, "BINARY": binary, "OCTAL": octal, "SIGNED": values}.items():
        yield f"{radix}.csv", f"{ila}{radixes}{radix}\n" + numbered("{i},{i},0,{v}", cells), {}
    yield "ila.csv", ila + numbered("{i},{i},0,{v}", hexes), {"radix": 16}
    rows = numbered("{i}, {v}, ", map(", ".join, binary))
    yield "signaltap.csv", f"Groups:\n\nData:\ntime unit: ns, {taps}, \n{rows}", {}
    rows = numbered("{i},{v:.9e},", values)
    yield "rigol.csv", f"X,CH1,Start,Increment,\nSequence,Volt,0,1e-3\n{rows}", {}
    rows = numbered("\t{v:f}", values)
    yield "a.lvm", f"LabVIEW Measurement\n***End_of_Header***\nX_Value\tv\tComment\n{rows}", {}
    yield "a.bin", np.array(values, ">i4").tobytes(), {"raw": "i32be"}
    yield "a.iq", np.array(values, "<c16").tobytes(), {"raw": "cf64le", "part": "real"}
    yield "a.npy", saved(lambda stream: np.save(stream, values)), {}
    yield "a.npz", saved(lambda stream: np.savez_compressed(stream, x=values, fs=8)), {}
    yield "a.mat", saved(lambda stream: savemat(stream, {"x": values, "fs": 8})), {}
    yield "a.wav", wav(values), {}


@pytest.mark.parametrize("seed", range(24))
def test_every_layout_reads_back(load, seed):
    random = np.random.default_rng(seed)
    bits, signed = int(random.integers(2, 32)), seed % 2 == 1
    low = -(1 << bits - 1) * signed
    extremes = [low, low + (1 << bits) - 1, 0]
    values = [*random.integers(low, low + (1 << bits), random.integers(1, 30)).tolist(), *extremes]
    values = random.permutation(values).tolist()
    for name, content, options in layouts(values, bits):
        if seed % 3 == 0 and isinstance(content, str):
            content = content.replace("\n", "\r\n").encode("utf-16" if seed % 2 else "utf-8-sig")
        assert load(name, content, signed=signed, **options) == values, name
