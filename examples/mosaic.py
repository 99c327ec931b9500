"""Dead and hot pixels mended in a Bayer mosaic by the emitted Verilog, beside a plain median.

    python examples/mosaic.py [FOLDER [PHOTOGRAPH]]

The default photograph is the portrait of Grace Hopper that comes with Matplotlib.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.cbook import get_sample_data
from numpy.typing import NDArray
from PIL import Image

from rankcore.cli.cores import dut_for
from rankcore.golden.configs.median2d import Median2dConfig
from rankcore.host.plots import figure
from rankcore.sim.replay import simulate
from rankcore.tb.stimulus import Frame

WIDTH = 10
WHITE = (1 << WIDTH) - 1
MARGIN = 64
DEFECTIVE_SHARE = 0.002
SHOWN = 160  # The side of the detail in the picture.

Mosaic = NDArray[np.int64]


def sensor(photograph: Path) -> Mosaic:
    """What a sensor with the pattern RG over GB records of a photograph."""
    colours = np.asarray(Image.open(photograph).convert("RGB"), dtype=np.int64) * WHITE // 255
    y, x = np.indices((colours.shape[0] // 2 * 2, colours.shape[1] // 2 * 2))
    return np.asarray(colours[y, x, y % 2 + x % 2])


def with_defects(clean: Mosaic, seed: int = 1) -> Mosaic:
    """Stick some pixels at black or white."""
    rng = np.random.default_rng(seed)
    stuck = rng.choice([0, WHITE], clean.shape)
    return np.where(rng.random(clean.shape) < DEFECTIVE_SHARE, stuck, clean)


def through_verilog(mosaic: Mosaic, defects: int | None) -> Mosaic:
    """The simulated core's output. `simulate` raises if any pixel differs from the model's."""
    config = Median2dConfig(
        width=WIDTH, line_width=mosaic.shape[1], bayer=True, border="mirror", defects=defects
    )
    (beats,) = simulate(dut_for(config), [Frame(mosaic)])
    return beats["data"].astype(np.int64).reshape(mosaic.shape)


def in_colour(mosaic: Mosaic) -> NDArray[np.float64]:
    """One coloured pixel for each 2 by 2 cell."""
    green = (mosaic[::2, 1::2] + mosaic[1::2, ::2]) / 2
    return np.asarray(np.dstack([mosaic[::2, ::2], green, mosaic[1::2, 1::2]]) / WHITE)


def main(folder: Path, photograph: Path) -> None:
    clean = sensor(photograph)
    faulty = with_defects(clean)
    good, visible = faulty == clean, abs(faulty - clean) > MARGIN
    print(f"{visible.sum():,} of {(~good).sum():,} stuck pixels are off by more than {MARGIN}.")

    panels = {"dead and hot pixels": faulty}
    for name, defects in {"plain median": None, f"--defects {MARGIN}": MARGIN}.items():
        result = panels[name] = through_verilog(faulty, defects)
        mended = (visible & (abs(result - clean) <= MARGIN)).sum()
        touched = (good & (result != clean)).sum()
        print(
            f"{name}: {mended:,} of them mended to within {MARGIN}, "
            f"and {touched:,} of {good.sum():,} good pixels changed."
        )

    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "mosaic.png"
    top, left = (max(side // 2 - SHOWN, 0) for side in clean.shape)
    with figure(path, 1, 3, size=(9, 3.4)) as (_, all_axes):
        for axes, (title, mosaic) in zip(all_axes, panels.items(), strict=True):
            detail = in_colour(mosaic)[top // 3 :, left // 2 :][:SHOWN, :SHOWN]
            axes.imshow(detail, interpolation="nearest")
            axes.set_title(title)
            axes.set_axis_off()
    print(f"Wrote {path}.")


if __name__ == "__main__":
    portrait = get_sample_data("grace_hopper.jpg", asfileobj=False)
    main(
        Path(sys.argv[1] if len(sys.argv) > 1 else "build/mosaic"),
        Path(sys.argv[2] if len(sys.argv) > 2 else str(portrait)),
    )
