"""From the chirps of a 77 GHz radar to lists of targets, checked against the truth.

    python examples/fmcw.py [FOLDER] [PROFILES.npy]

The echoes and the FFTs are made here. Their complex output goes straight into the emitted Verilog.
`cfar2d` lists the ranges and speeds in one map. `cfar` follows a car from chirp to chirp, and gives
each detection its time stamp. Given a file of range profiles, one chirp a row, `cfar` lists those.
"""

import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rankcore.cli.cores import dut_for
from rankcore.golden import Cfar2dConfig, CfarConfig
from rankcore.host.plots import ORANGE, SKY, figure
from rankcore.sim.replay import simulate
from rankcore.tb.stimulus import Frame

LIGHT, CARRIER, BANDWIDTH, CHIRP_SECONDS = 299_792_458, 77e9, 300e6, 60e-6
SAMPLES, CHIRPS = 96, 64
RANGE_STEP = LIGHT / (2 * BANDWIDTH)
SPEED_STEP = LIGHT / (2 * CARRIER * CHIRP_SECONDS * CHIRPS)
NOISE_COUNTS = 200
HANN_BANDWIDTH = 1.5  # The noise that a Hann window lets into a cell, in cells.

# Lines run along Doppler, which is a circle. A Hann window spreads a target over 2 cells each way.
MAP_DETECTOR = Cfar2dConfig(
    iq=True,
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
# It takes the range FFT's output, a word in 8 clocks, with a time stamp in microseconds beside it.
RANGE_DETECTOR = CfarConfig(
    iq=True,
    width=18,
    interval=8,
    sideband=32,
    detector="log",
    db_per_count=0.25,
    pfa=1e-6,
    peaks=True,
    no_noise=True,
    list=True,
)


class Target(NamedTuple):
    metres: float
    speed: float  # Metres a second, away from the radar.
    decibels: float = 0  # Over the noise, behind the FFTs.


TRUTH = [
    Target(8.1, 0.0, 30),  # A post.
    Target(19.9, 6.2, 32),  # A van,
    Target(21.6, 4.5, 21),  # and a cyclist within its window.
    Target(33.0, -16.1, 24),  # So fast that its window goes round the end of the line.
    Target(41.4, -5.0, 20),
]
CAR = Target(12.0, 15.0, 35)
CAR_MICROSECONDS = np.arange(8) * 200_000


def make_chirps(
    targets: list[Target], seconds: NDArray[Any], gain: float
) -> NDArray[np.complex128]:
    """The mixer's output for a chirp at each of these times, one a row.

    Range sets a tone, and speed turns its phase. `gain` is that of the FFTs, over the noise.
    """
    rng, sample = np.random.default_rng(1), np.arange(SAMPLES)
    beat = (rng.normal(size=(len(seconds), SAMPLES, 2)) @ [1, 1j]) / np.sqrt(2)
    for target in targets:
        metres = target.metres + target.speed * seconds[:, np.newaxis]
        cycles = 2 * metres * (CARRIER + BANDWIDTH * sample / SAMPLES) / LIGHT
        beat += 10 ** (target.decibels / 20) / gain * np.exp(2j * np.pi * cycles)
    return np.asarray(beat)


def fixed_point_fft(chirps: NDArray[np.complex128], window: NDArray[Any]) -> NDArray[np.complex128]:
    """An FFT along each axis that the window has, with whole I and Q as hardware gives them."""
    spectrum = np.fft.fftn(chirps * window, axes=range(-window.ndim, 0))
    return np.asarray(np.rint(NOISE_COUNTS * spectrum / np.linalg.norm(window)))


def make_map() -> NDArray[np.complex128]:
    """A line for each range, with a speed of 0 in the middle column."""
    gain = np.sqrt(CHIRPS * SAMPLES) / HANN_BANDWIDTH
    chirps = make_chirps(TRUTH, CHIRP_SECONDS * np.arange(CHIRPS), gain)
    spectrum = fixed_point_fft(chirps, np.outer(np.hanning(CHIRPS), np.hanning(SAMPLES)))
    return np.fft.fftshift(spectrum, axes=0).T


def make_profiles() -> NDArray[np.complex128]:
    """The range FFT of each chirp that looks at the car."""
    chirps = make_chirps([CAR], CAR_MICROSECONDS / 1e6, np.sqrt(SAMPLES / HANN_BANDWIDTH))
    return fixed_point_fft(chirps, np.hanning(SAMPLES))


def track(profiles: NDArray[np.complex128], microseconds: NDArray[Any]) -> list[tuple[int, int]]:
    """The Verilog's list: the time stamp and the range cell of each detection."""
    dut = dut_for(RANGE_DETECTOR)
    frames = [
        Frame(profile, payloads=np.full(len(profile), stamp))
        for profile, stamp in zip(profiles, microseconds, strict=True)
    ]
    user = np.concatenate([output["user"] for output in simulate(dut, frames)])
    entries = dut.stimulus.unpack_user(user)
    found = entries["detect"] == 1  # Each list ends with its frame's last cell, detected or not.
    return list(
        zip(*(entries[name][found].tolist() for name in ("sideband", "index")), strict=True)
    )


def detect(cells: NDArray[np.complex128]) -> list[Target]:
    """The Verilog's list, in metres and metres a second."""
    dut = dut_for(MAP_DETECTOR)
    (output,) = simulate(dut, [Frame(cells)])
    entries = dut.stimulus.unpack_user(output["user"])
    found = entries["detect"] == 1
    places = zip(entries["row"][found].tolist(), entries["column"][found].tolist(), strict=True)
    return [Target(row * RANGE_STEP, (column - CHIRPS // 2) * SPEED_STEP) for row, column in places]


def is_near(found: Target, true: Target) -> bool:
    """Whether they are within one cell of each other."""
    return (
        abs(found.metres - true.metres) < RANGE_STEP and abs(found.speed - true.speed) < SPEED_STEP
    )


def draw(path: Path, cells: NDArray[np.complex128], found: list[Target]) -> None:
    speeds = (np.array([0, CHIRPS]) - CHIRPS // 2 - 0.5) * SPEED_STEP
    extent = (*speeds, -RANGE_STEP / 2, (SAMPLES - 0.5) * RANGE_STEP)
    with figure(path, size=(7, 5)) as (drawing, axes):
        decibels = 20 * np.log10(np.maximum(abs(cells), 1) / NOISE_COUNTS)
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


def follow_the_car() -> bool:
    """Print the list, and say whether it has the car at each time and nothing else."""
    found, right = track(make_profiles(), CAR_MICROSECONDS), 0
    print("time (ms)  range (m)   truth")
    for stamp, cell in found:
        truth = CAR.metres + CAR.speed * stamp / 1e6
        right += abs(cell * RANGE_STEP - truth) < RANGE_STEP
        print(f"{stamp / 1000:9.0f}  {cell * RANGE_STEP:9.1f}   {truth:.1f} m")
    print(f"Found the car in {right} of {len(CAR_MICROSECONDS)} chirps.")
    return right == len(found) and [stamp for stamp, _ in found] == CAR_MICROSECONDS.tolist()


def list_recording(path: Path, folder: Path) -> None:
    """Whole numbers of up to 18 bits with their sign. A magnitude enters as I, with a Q of 0."""
    profiles = np.atleast_2d(np.load(path)).astype(complex)
    found = track(profiles, np.arange(len(profiles)) * round(CHIRP_SECONDS * 1e6))
    folder.mkdir(parents=True, exist_ok=True)
    np.savetxt(folder / "list.csv", found, "%d", ",", header="microseconds,cell", comments="")
    print(f"Wrote {len(found)} detections in {len(profiles)} chirps to {folder / 'list.csv'}.")


def main(folder: Path, recording: Path | None = None) -> int:
    if recording:
        list_recording(recording, folder)
        return 0
    followed, cells = follow_the_car(), make_map()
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
    return int(not (followed and hits == len(found) == len(TRUTH)))


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:3] or ["build/fmcw"])))
