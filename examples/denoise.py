"""Salt-and-pepper noise taken out of a photograph by the emitted Verilog.

    python examples/denoise.py [FOLDER [PHOTOGRAPH]]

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

NOISY_SHARE = 0.1

Pixels = NDArray[np.uint8]


def salt_and_pepper(clean: Pixels, seed: int = 1) -> Pixels:
    """Turn some pixels black or white."""
    rng = np.random.default_rng(seed)
    extremes = rng.choice(np.array([0, 255], dtype=np.uint8), clean.shape)
    return np.where(rng.random(clean.shape) < NOISY_SHARE, extremes, clean)


def through_verilog(image: Pixels) -> Pixels:
    """The simulated core's output. `simulate` raises if any pixel differs from the model's."""
    config = Median2dConfig(size="3", line_width=image.shape[1])
    (beats,) = simulate(dut_for(config), [Frame(image)])
    return beats["data"].astype(np.uint8).reshape(image.shape)


def psnr(image: Pixels, clean: Pixels) -> float:
    """The peak signal-to-noise ratio in decibels."""
    return float(10 * np.log10(255**2 / np.mean((image.astype(float) - clean) ** 2)))


def main(folder: Path, photograph: Path) -> None:
    clean = np.asarray(Image.open(photograph).convert("L"))
    noisy = salt_and_pepper(clean)
    filtered = through_verilog(noisy)
    before, after = psnr(noisy, clean), psnr(filtered, clean)
    print(f"PSNR rose from {before:.1f} dB to {after:.1f} dB.")

    panels = {
        "photograph": clean,
        f"{NOISY_SHARE:.0%} salt and pepper: {before:.1f} dB": noisy,
        f"3x3 median in Verilog: {after:.1f} dB": filtered,
    }
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "denoise.png"
    with figure(path, 1, 3, size=(9, 3.8)) as (_, all_axes):
        for axes, (title, image) in zip(all_axes, panels.items(), strict=True):
            axes.imshow(image, cmap="gray", vmin=0, vmax=255)
            axes.set_title(title)
            axes.set_axis_off()
    print(f"Wrote {path}.")


if __name__ == "__main__":
    portrait = get_sample_data("grace_hopper.jpg", asfileobj=False)
    main(
        Path(sys.argv[1] if len(sys.argv) > 1 else "build/denoise"),
        Path(sys.argv[2] if len(sys.argv) > 2 else str(portrait)),
    )
