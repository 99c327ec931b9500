"""Redraw the pictures of docs/analysis.md: `python -m bench.analysis_pictures`."""

import contextlib
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.cbook import get_sample_data
from PIL import Image

from rankcore.cli.main import main as rankcore

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
WIDTH, COLOURS = 960, 112

#: The options of each topic's picture.
PICTURES = {
    "root": "--window 3 thesis.npy",
    "structure": "--window 3 thesis.npy",
    "matrix": "--window 3 matrix.npy",
    "roots": "--window 5 --length 1000",
    "window": "spiky.npy",
    "smooth": "--window 5 pitch.npy",
    "compare": "--window 5 photo.png",
    "response": "--window 9",
    "contours": "",
    "formants": "",
}


def write_inputs() -> None:
    """Write the inputs that `PICTURES` names into the current folder."""
    np.save("thesis.npy", [4, 4, 4, 3, 1, 1, 6, 3, 3, 3, 3, 5, 2, 5, 2, 5, 2])
    np.save("matrix.npy", [3, 5, 2, 0, 1, 3, 2, 6, 6, 4, 3, 1, 2])
    rng, time = np.random.default_rng(0), np.arange(1200)
    spiky = 500 + 150 * np.sin(time / 90) + 200 * (time % 300 < 40) + rng.normal(0, 4, len(time))
    for start in range(70, len(time), 100):
        spiky[start : start + rng.integers(1, 4)] += rng.choice([-300, 300])
    np.save("spiky.npy", spiky.astype(np.uint16))
    pitch = 120 + 25 * np.sin(time[:60] / 3.5) + 50 * (time[:60] > 35) + rng.normal(0, 1.5, 60)
    pitch[[12, 25, 26]] *= 1.5
    np.save("pitch.npy", pitch)
    with Image.open(str(get_sample_data("grace_hopper.jpg", asfileobj=False))) as photo:
        photo.crop((130, 80, 400, 350)).resize((180, 180)).save("photo.png")


def main() -> None:
    """Run each topic, and store its plot with few colours, so that the file is small."""
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_inputs()
        for topic, options in PICTURES.items():
            if status := rankcore(["analyze", topic, *options.split(), "--plot", "plot.png"]):
                raise SystemExit(status)
            with Image.open("plot.png") as plot:
                plot.thumbnail((WIDTH, WIDTH))
                small = plot.convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE)
                small.save(IMAGES / f"analysis-{topic}.png", optimize=True)


if __name__ == "__main__":
    main()
