"""Two medians in a row take the wandering baseline out of an ECG.

    python examples/ecg.py [FOLDER]

A median of 0.2 s removes the QRS complexes and the P waves, and one of 0.6 s then removes the T
waves. What is left is the baseline. The raw sample travels through both cores as their sideband,
so it comes out beside its own baseline, and one subtraction levels it.

The ECG is synthetic, so that we know what should be left. Both medians are the emitted Verilog.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from rankcore.cli.cores import dut_for
from rankcore.golden import MedianConfig
from rankcore.host.plots import BLUE, GREY, ORANGE, figure
from rankcore.sim.replay import simulate
from rankcore.tb.stimulus import Frame, unpack

RATE, SECONDS, WIDTH = 125, 4, 12
WINDOWS = (25, 75)  # 0.2 s and 0.6 s.
BEAT_SECONDS = 0.85
#: The P, Q, R, S and T waves: seconds into the beat, half-width in seconds, and height in counts.
WAVES = (
    (0.2, 0.025, 60),
    (0.35, 0.01, -50),
    (0.38, 0.012, 600),
    (0.41, 0.01, -120),
    (0.62, 0.04, 130),
)

Counts = NDArray[np.int64]


def synthesise() -> tuple[Counts, Counts]:
    """An ECG; and the same with the wander of breathing and a drifting electrode."""
    seconds = np.arange(RATE * SECONDS) / RATE
    phase = seconds % BEAT_SECONDS
    clean = sum(height * np.exp(-0.5 * ((phase - at) / half) ** 2) for at, half, height in WAVES)
    wander = 250 * np.sin(2 * np.pi * 0.15 * seconds) + 60 * seconds - 300
    return np.rint(clean).astype(np.int64), np.rint(clean + wander).astype(np.int64)


def median(window: int, samples: Counts, beside: Counts) -> tuple[Counts, Counts]:
    """The `data` and the `user` that come out of a core, given these on its input."""
    # A 12 MHz clock has far more than 1,000 clocks for each sample, so the window lives in RAM.
    config = MedianConfig(window=window, width=WIDTH, signed=True, interval=1000, sideband=WIDTH)
    (beats,) = simulate(dut_for(config), [Frame(samples, payloads=beside)])
    return unpack(beats["data"], WIDTH, True)[:, 0], unpack(beats["user"], WIDTH, True)[:, 0]


def main(folder: Path) -> None:
    clean, recorded = synthesise()
    baseline, raw = median(WINDOWS[1], *median(WINDOWS[0], recorded, recorded))
    levelled = raw - baseline

    reference = recorded
    for window in WINDOWS:
        reference = ndimage.median_filter(reference, window, mode="nearest")
    if not np.array_equal(levelled, recorded - reference):
        raise SystemExit("The cascade differs from SciPy's.")
    before, after = (np.sqrt(np.mean((each - clean) ** 2)) for each in (recorded, levelled))
    print(f"All {len(levelled)} samples equal SciPy's.")
    print(f"The RMS error falls from {before:.0f} to {after:.0f} counts.")

    path, seconds = folder / "ecg.png", np.arange(len(clean)) / RATE
    with figure(path, 2, size=(10, 6), sharex=True) as (drawing, (above, below)):
        above.plot(seconds, recorded, color=GREY, label="recorded")
        above.plot(seconds, baseline, color=ORANGE, label="baseline")
        below.plot(seconds, levelled, color=BLUE, label="levelled")
        above.set(title="An ECG, less its medians of 0.2 s and 0.6 s", ylabel="counts")
        below.set(xlabel="seconds", ylabel="counts")
        drawing.legend(loc="outside upper right", ncols=3)
    print(f"Wrote {path}.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "build/ecg"))
