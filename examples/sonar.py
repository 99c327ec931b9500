"""Two close targets in decaying reverberation: ranking finds both, and averaging only one.

    python examples/sonar.py [FOLDER]

The pings are made here. Every result comes from the emitted Verilog.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rankcore.cli.cores import dut_for
from rankcore.golden.configs.cfar import CfarConfig
from rankcore.host.plots import BLUE, GREEN, GREY, ORANGE, figure
from rankcore.sim.replay import simulate
from rankcore.tb.stimulus import Frame

PINGS, CELLS, WIDTH = 12, 400, 20
TARGETS = {200: 30.0, 206: 18.0}  # Range cell: decibels over the reverberation there.

DETECTORS = {
    "os": CfarConfig(width=WIDTH, method="os", edge="side"),
    "ca": CfarConfig(width=WIDTH, method="ca", edge="side"),
    "median": CfarConfig(width=WIDTH, method="os", k=8, edge="side"),
}

Cells = NDArray[np.uint64]


def make_pings(seed: int = 1) -> Cells:
    """Echo power, one ping a row: reverberation that falls by 30 dB, noise, and steady targets."""
    rng = np.random.default_rng(seed)
    level = 30_000 * (1 + np.arange(CELLS) / 40) ** -3.0 + 10
    echo = (rng.normal(size=(PINGS, CELLS)) + 1j * rng.normal(size=(PINGS, CELLS))) / np.sqrt(2)
    for cell, decibels in TARGETS.items():
        echo[:, cell] += 10 ** (decibels / 20)
    return np.array(np.minimum(np.rint(level * abs(echo) ** 2), 2**WIDTH - 1), dtype=np.uint64)


def run(config: CfarConfig, pings: Cells) -> tuple[Cells, Cells]:
    """The detections and the noise estimates."""
    outputs = simulate(dut_for(config), [Frame(ping) for ping in pings])
    user = np.array([output["user"] for output in outputs])
    return user & 1, user >> 1


def main(folder: Path) -> None:
    pings = make_pings()
    results = {name: run(config, pings) for name, config in DETECTORS.items()}
    for name in ("os", "ca"):
        detect, _ = results[name]
        hits = ", ".join(f"cell {cell} in {detect[:, cell].sum()}" for cell in TARGETS)
        others = np.delete(detect, list(TARGETS), axis=1).sum()
        print(f"{name} finds {hits} of {PINGS} pings, with {others} false alarms.")

    path = folder / "sonar.png"
    with figure(path, 2, size=(10, 6), sharex=True) as (_, (raw, whitened)):
        raw.semilogy(np.maximum(pings[0], 1), color=GREY, linewidth=0.8, label="echo power")
        for name, colour, marker in (("os", BLUE, "o"), ("ca", ORANGE, "x")):
            detect, noise = results[name]
            raw.plot(
                noise[0] * DETECTORS[name].factor.value, color=colour, label=f"{name} threshold"
            )
            found = np.flatnonzero(detect[0])
            style = {"color": colour, "fillstyle": "none", "markersize": 8}
            raw.plot(found, pings[0, found], marker, label=f"{name} detections", **style)
        raw.set(
            title="One ping: the strong target lifts the mean over its neighbour", ylabel="power"
        )
        raw.legend(ncols=5, loc="lower left")
        whitened.semilogy(np.maximum(pings[0], 1) / results["median"][1][0], color=GREEN)
        whitened.set(title="The same ping over its running median", xlabel="range cell")
        whitened.set(ylabel="value over noise", ylim=(0.01, None))
    print(f"Wrote {path}.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "build/sonar"))
