"""One core takes the wandering baseline out of all four channels of an EEG.

    python examples/baseline.py [FOLDER]

The recording is matplotlib's sample, and the wander is added here, so that we know what should be
left. Every result comes from the emitted Verilog.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib import cbook
from numpy.typing import NDArray

from rankcore.cli.cores import dut_for
from rankcore.golden import MedianConfig
from rankcore.host.plots import BLUE, GREY, figure
from rankcore.sim.replay import simulate
from rankcore.tb.stimulus import Frame, unpack

CHANNELS, RATE, COUNTS_PER_UNIT = 4, 80, 60

# At 80 samples a second there is time to spare, so the window lives in RAM.
CONFIG = MedianConfig(
    window=41, width=12, signed=True, channels=CHANNELS, interval=1000, residual=True
)

Counts = NDArray[np.int64]


def load() -> tuple[Counts, Counts]:
    """The EEG, a channel in each column; and the same with drift and an electrode that slips."""
    path = cbook.get_sample_data("eeg.dat", asfileobj=False)
    clean = np.fromfile(path, "<f8").reshape(-1, CHANNELS) * COUNTS_PER_UNIT
    seconds = np.arange(len(clean))[:, np.newaxis] / RATE
    wander = 500 * np.sin(0.5 * seconds + np.arange(CHANNELS))
    wander[len(clean) // 2 :, 1] += 900
    return np.rint(clean).astype(np.int64), np.rint(clean + wander).astype(np.int64)


def main(folder: Path) -> None:
    clean, recorded = load()
    dut = dut_for(CONFIG)
    (beats,) = simulate(dut, [Frame(recorded.ravel())])
    levelled = unpack(beats["data"], CONFIG.output_width, True).reshape(-1, CHANNELS)
    before, after = (np.sqrt(np.mean((each - clean) ** 2)) for each in (recorded, levelled))
    print(*dut.design.notes, sep="\n")
    print(f"The RMS error falls from {before:.0f} to {after:.0f} counts.")

    path, seconds = folder / "baseline.png", np.arange(len(clean)) / RATE
    with figure(path, CHANNELS, size=(10, 7), sharex=True) as (drawing, panels):
        for channel, axes in enumerate(panels):
            axes.plot(seconds, recorded[:, channel], color=GREY, label="recorded")
            axes.plot(seconds, levelled[:, channel], color=BLUE, label="less its median")
            axes.set_ylabel(f"channel {channel}")
        panels[0].set_title(f"An EEG, less its running median of {CONFIG.window} samples")
        panels[-1].set_xlabel("seconds")
        drawing.legend(handles=list(panels[0].lines), loc="outside upper right", ncols=2)
    print(f"Wrote {path}.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "build/baseline"))
