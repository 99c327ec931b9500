"""Count the false alarms of each detector's Verilog in exponential noise.

python -m bench.false_alarms [--cells N] [--pfa P] [--detector ...] [--sim ...] [--seed N]
"""

import argparse
import sys
from typing import Any

import numpy as np

from rankcore.cli.cores import dut_for
from rankcore.golden.cfar2d import tested_cells
from rankcore.golden.cfar_rates import MEANS, RANKED
from rankcore.golden.configs.cfar import CfarConfig
from rankcore.golden.configs.cfar2d import Cfar2dConfig
from rankcore.sim.replay import simulate
from rankcore.sim.simulators import SIMULATORS
from rankcore.tb.stimulus import Frame

TOLERANCE = 0.15
DB_PER_COUNT = 0.01
DETECTORS = ("square", "linear", "log")
#: The options of each design, by its column's heading.
DESIGNS: dict[str, dict[str, Any]] = {
    **{method: {"method": method} for method in RANKED + MEANS},
    "cfar2d os": {"no_noise": True},
    "cfar2d ca": {"method": "ca", "train": "4x8", "guard": "2"},
}


def detector_for(design: str, detector: str, pfa: float) -> CfarConfig | Cfar2dConfig:
    """One of `DESIGNS` at 16 bits."""
    kind = Cfar2dConfig if design.startswith("cfar2d") else CfarConfig
    step = DB_PER_COUNT if detector == "log" else None
    return kind(width=16, detector=detector, pfa=pfa, db_per_count=step, **DESIGNS[design])


def measured_rate(
    config: CfarConfig | Cfar2dConfig, cells: int, simulator: str = "auto", seed: int = 0
) -> float:
    """The share of about `cells` tested cells of noise that the Verilog detects."""
    shape: tuple[int, ...]
    if isinstance(config, CfarConfig):
        shape = (cells + 2 * config.reach,)
    else:
        shape = cells // config.line_width + 2 * config.reach[0], config.line_width
        cells = int(tested_cells(shape, config).sum())
    power = np.random.default_rng(seed).exponential(size=shape)
    counts = {
        "square": 2000 * power,
        "linear": 8000 * np.sqrt(power),
        "log": 30000 + 10 * np.log10(power) / DB_PER_COUNT,
    }[config.detector]
    frame = Frame(np.clip(np.rint(counts), *config.sample_range).astype(np.uint64))
    dut = dut_for(config)
    (output,) = simulate(dut, [frame], simulator)
    return int(dut.stimulus.unpack_user(output["user"])["detect"].sum()) / cells


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cells", type=int, default=2_000_000, help="for each design")
    parser.add_argument("--pfa", type=float, default=1e-3)
    parser.add_argument("--detector", choices=DETECTORS, nargs="+", default=DETECTORS)
    parser.add_argument("--sim", choices=SIMULATORS, default="auto")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()

    print(f"Measured over design rate, at {args.pfa:g} with {args.cells:,} cells each:\n")
    print("| Detector |", " | ".join(f"`{design}`" for design in DESIGNS), "|")
    print("|---" * (1 + len(DESIGNS)) + "|")
    worst = 0.0
    for detector in args.detector:
        configs = [detector_for(design, detector, args.pfa) for design in DESIGNS]
        ratios = [measured_rate(c, args.cells, args.sim, args.seed) / args.pfa for c in configs]
        print(f"| `{detector}` |", " | ".join(f"{ratio:.3f}" for ratio in ratios), "|", flush=True)
        worst = max(worst, *(abs(ratio - 1) for ratio in ratios))
    print(f"\nThe worst is {worst:.1%} off, and {TOLERANCE:.0%} is allowed.")
    return int(worst > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
