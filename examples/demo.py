"""Generate each core, send real data through its Verilog, and measure its area and clock rate.

    python examples/demo.py OUTPUT_FOLDER

It only calls the `rankcore` command, and prints each call, so that you can repeat it.
The data is matplotlib's: a neuron's membrane potential, an EEG and a portrait of Grace Hopper.
"""

import json
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.cbook import get_sample_data
from numpy.typing import NDArray
from PIL import Image

from rankcore.host.plots import BLUE, GREY, ORANGE, figure
from rankcore.host.yowasp import script_path
from rankcore.synth.tables import markdown_table

VOLTS_PER_COUNT = 10 / 4095  # The step between the membrane recording's values.
PACKET = 32
NOISY_SHARE = 0.1
FIGURES = {"lc": "cells", "bram": "RAMs", "fmax_mhz": "MHz", "interval": "clocks/sample"}


class Case(NamedTuple):
    core: str
    options: str
    data: str
    run_options: str = ""


CASES = {
    "comparator": Case("median", "--arch comparator --window 63 --width 9", "membrane.npy"),
    "systolic": Case("median", "--arch systolic --window 9 --width 9", "membrane.npy"),
    "sorter": Case(
        "sorter", f"--depth {PACKET} --width 8 --signed", "eeg.npy", f"--frame-length {PACKET}"
    ),
    "cfar": Case(
        "cfar", "--train 8 --guard 12 --k 8 --scale 1.5 --peaks --width 9", "membrane.npy"
    ),
    "median2d": Case("median2d", "--size 3 --line-width 256 --width 8", "portrait.npy"),
}


def save_inputs(folder: Path) -> None:
    def sample(name: str) -> str:
        return str(get_sample_data(name, asfileobj=False))

    volts = np.fromfile(sample("membrane.dat"), "<f4")
    counts = np.rint((volts - volts.min()) / VOLTS_PER_COUNT).astype(np.uint16)
    np.save(folder / "membrane.npy", counts[9_400:11_400])

    eeg = np.fromfile(sample("eeg.dat"), "<f8").reshape(-1, 4)[PACKET : 9 * PACKET, 0]
    np.save(folder / "eeg.npy", np.rint(eeg * 127 / np.abs(eeg).max()).astype(np.int8))

    portrait = np.array(Image.open(sample("grace_hopper.jpg")).convert("L").reduce(2))[:256]
    rng = np.random.default_rng(0)
    hit = rng.random(portrait.shape) < NOISY_SHARE
    portrait[hit] = rng.choice([0, 255], hit.sum())
    np.save(folder / "portrait.npy", portrait)


def rankcore(folder: Path, arguments: str, *, quiet: bool = False) -> None:
    words = shlex.split(arguments)
    print(f"$ rankcore {shlex.join(words)}", flush=True)
    hidden = subprocess.DEVNULL if quiet else None
    done = subprocess.run([script_path("rankcore"), *words], cwd=folder, stdout=hidden)
    if done.returncode:
        sys.exit(done.returncode)


def simulate(folder: Path) -> None:
    """`run` compares the hardware with the model, and names its simulator."""
    for name, case in CASES.items():
        core = f"{case.core} {case.options}"
        rankcore(folder, f"generate {core} -o {name}.v", quiet=True)
        rankcore(folder, f"run {core} {case.run_options} {case.data} -o {name}_output.npy")
        print()


def measure(folder: Path) -> str:
    """A table of the cores on an iCE40 HX8K."""
    lines = []
    for name, case in CASES.items():
        core = f"{case.core} {case.options}"
        rankcore(folder, f"report {core} --target ice40 --seeds 1 -o reports/{name}", quiet=True)
        (row,) = json.loads((folder / "reports" / name / "report.json").read_text())
        lines.append([core, *(row[key] for key in FIGURES)])
    return markdown_table(["core, with AXI4-Stream", *FIGURES.values()], lines)


def draw(folder: Path) -> None:
    def load(name: str) -> NDArray[Any]:
        array: NDArray[Any] = np.load(folder / f"{name}.npy")
        return array

    with figure(folder / "demo.png", size=(11, 6)) as (drawing, whole):
        whole.remove()
        left, right = drawing.subfigures(1, 2, width_ratios=(2.8, 1))
        median, cfar, sorter = left.subplots(3)

        membrane, cells = load("membrane"), load("cfar_output")
        for axes in (median, cfar):
            axes.plot(membrane, color=GREY, label="input")
        median.plot(load("comparator_output"), color=BLUE, linewidth=1.8, label="median of 63")
        median.set_title("median: removes a neuron's spikes")

        factor = json.loads((folder / "cfar.json").read_text())["options"]["scale"]
        found = np.flatnonzero(cells["detect"])
        cfar.plot(
            np.where(cells["noise"], factor * cells["noise"], np.nan), color=BLUE, label="threshold"
        )
        cfar.plot(found, membrane[found], "o", color=ORANGE, markersize=5, label="detected")
        cfar.set_title("cfar: finds them")

        eeg, packets = load("eeg"), load("sorter_output").reshape(-1, PACKET)
        sorter.plot(eeg, color=GREY, label="input")
        lines = sorter.plot(
            np.arange(len(eeg)).reshape(packets.shape).T, packets.T, color=BLUE, linewidth=1.8
        )
        lines[0].set_label("sorted")
        sorter.set(title=f"sorter: sorts an EEG in packets of {PACKET}", xlabel="sample")
        for axes in (median, cfar, sorter):
            axes.set_ylabel("counts")
            axes.margins(x=0, y=0.08)
            axes.legend(loc="lower right", bbox_to_anchor=(1, 0.96), ncols=3, frameon=False)

        titles = {
            "portrait": f"{NOISY_SHARE:.0%} of the pixels corrupted",
            "median2d_output": "median2d: 3 by 3",
        }
        for axes, (name, title) in zip(right.subplots(2), titles.items(), strict=True):
            axes.imshow(load(name), vmin=0, vmax=255)
            axes.set_title(title)
            axes.set_axis_off()


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    save_inputs(folder)
    simulate(folder)
    draw(folder)
    print(f"The plot is ready: open {folder / 'demo.png'}.\n")
    print(
        "Now each core is placed and routed. That takes some minutes; Ctrl-C skips it.", flush=True
    )
    table = measure(folder)
    (folder / "demo.md").write_text(f"![The cores' outputs](demo.png)\n\n{table}", "utf-8")
    print(f"\nOn an iCE40 HX8K, placed and routed once:\n\n{table}")
    print(f"The plot is {folder / 'demo.png'}. The Verilog and the table are beside it.")


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
