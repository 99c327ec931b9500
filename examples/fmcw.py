"""From the chirps of a 77 GHz radar to a list of ranges and speeds, checked against the truth.

    python examples/fmcw.py [FOLDER]

The echoes and both FFTs are made here. The list comes from the emitted Verilog of `cfar2d`.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankcore.cli.cores import dut_for
from rankcore.golden import Cfar2dConfig
from rankcore.host.plots import ORANGE, SKY, figure
from rankcore.sim.replay import simulate
from rankcore.tb.stimulus import Frame

LIGHT, CARRIER, BANDWIDTH, CHIRP_SECONDS = 299_792_458, 77e9, 300e6, 60e-6
SAMPLES, CHIRPS = 96, 64
RANGE_STEP = LIGHT / (2 * BANDWIDTH)
SPEED_STEP = LIGHT / (2 * CARRIER * CHIRP_SECONDS * CHIRPS)
NOISE_COUNTS = 200

# Lines run along Doppler, which is a circle. A Hann window spreads a target over 2 cells each way.
DETECTOR = Cfar2dConfig(
    width=16,
    train="2",
    guard="2",
    line_width=CHIRPS,
    detector="linear",
    pfa=1e-7,
    edge="wrap",
    peaks=True,
    no_noise=True,
    list=True,
)


class Target(NamedTuple):
    metres: float
    speed: float  # Metres a second, away from the radar.
    decibels: float = 0  # Over the noise, in the map.


TRUTH = [
    Target(8.1, 0.0, 30),  # A post.
    Target(19.9, 6.2, 32),  # A van,
    Target(21.6, 4.5, 21),  # and a cyclist within its window.
    Target(33.0, -16.1, 24),  # So fast that its window goes round the end of the line.
    Target(41.4, -5.0, 20),
]


def make_chirps(seed: int = 1) -> NDArray[np.complex128]:
    """The mixer's output, one chirp a row. Range sets a tone, and speed turns its phase."""
    rng = np.random.default_rng(seed)
    chirp, sample = np.ogrid[:CHIRPS, :SAMPLES]
    beat = (rng.normal(size=(CHIRPS, SAMPLES, 2)) @ [1, 1j]) / np.sqrt(2)
    gain = np.sqrt(CHIRPS * SAMPLES) / 1.5  # Of both FFTs, under their windows.
    for target in TRUTH:
        metres = target.metres + target.speed * CHIRP_SECONDS * chirp
        cycles = 2 * metres * (CARRIER + BANDWIDTH * sample / SAMPLES) / LIGHT
        beat += 10 ** (target.decibels / 20) / gain * np.exp(2j * np.pi * cycles)
    return np.asarray(beat)


def make_map(chirps: NDArray[np.complex128]) -> NDArray[np.uint64]:
    """Magnitudes, with a line for each range and a speed of 0 in the middle column."""
    window = np.outer(np.hanning(CHIRPS), np.hanning(SAMPLES))
    spectrum = np.fft.fftshift(np.fft.fft2(chirps * window), axes=0).T
    return np.array(np.rint(NOISE_COUNTS * abs(spectrum) / np.linalg.norm(window)), dtype=np.uint64)


def detect(cells: NDArray[np.uint64]) -> list[Target]:
    """The Verilog's list, in metres and metres a second."""
    dut = dut_for(DETECTOR)
    (output,) = simulate(dut, [Frame(cells)])
    entries = dut.stimulus.unpack_user(output["user"])
    found = entries["detect"] == 1  # The list ends with the map's last cell, detected or not.
    places = zip(entries["row"][found].tolist(), entries["column"][found].tolist(), strict=True)
    return [Target(row * RANGE_STEP, (column - CHIRPS // 2) * SPEED_STEP) for row, column in places]


def is_near(found: Target, true: Target) -> bool:
    """Whether they are within one cell of each other."""
    return (
        abs(found.metres - true.metres) < RANGE_STEP and abs(found.speed - true.speed) < SPEED_STEP
    )


def draw(path: Path, cells: NDArray[np.uint64], found: list[Target]) -> None:
    speeds = (np.array([0, CHIRPS]) - CHIRPS // 2 - 0.5) * SPEED_STEP
    extent = (*speeds, -RANGE_STEP / 2, (SAMPLES - 0.5) * RANGE_STEP)
    with figure(path, size=(7, 5)) as (drawing, axes):
        decibels = 20 * np.log10(np.maximum(cells, 1) / NOISE_COUNTS)
        shown = axes.imshow(decibels, origin="lower", aspect="auto", extent=extent, vmin=-5)
        for targets, label, style in (
            (TRUTH, "truth", {"marker": "+", "color": SKY}),
            (found, "detected", {"s": 130, "facecolors": "none", "edgecolors": ORANGE}),
        ):
            x, y = [each.speed for each in targets], [each.metres for each in targets]
            axes.scatter(x, y, label=label, clip_on=False, **style)
        axes.set(xlabel="speed (m/s)", ylabel="range (m)")
        axes.grid(False)
        drawing.colorbar(shown, ax=axes, label="dB over the noise")
        drawing.legend(loc="outside upper right", ncols=2)


def main(folder: Path) -> int:
    cells = make_map(make_chirps())
    found = detect(cells)
    print("range (m)  speed (m/s)   truth")
    for each in found:
        near = [
            f"{true.metres:.1f} m, {true.speed:.1f} m/s" for true in TRUTH if is_near(each, true)
        ]
        print(f"{each.metres:9.1f}  {each.speed:11.1f}   {near[0] if near else 'a false alarm'}")
    hits = sum(any(is_near(each, true) for each in found) for true in TRUTH)
    print(f"Found {hits} of {len(TRUTH)} targets, with {len(found) - hits} false alarms.")
    draw(folder / "fmcw.png", cells, found)
    print(f"Wrote {folder / 'fmcw.png'}.")
    return int(not hits == len(found) == len(TRUTH))


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1] if len(sys.argv) > 1 else "build/fmcw")))
