"""Count the false alarms of each CFAR method's Verilog in exponential noise.

python -m bench.false_alarms [--cells N] [--pfa P] [--detector ...] [--sim ...] [--seed N]
"""

import argparse
import sys

import numpy as np

from rankcore.cli.cores import dut_for
from rankcore.golden.cfar_rates import MEANS, RANKED
from rankcore.golden.configs.cfar import CfarConfig
from rankcore.sim.replay import simulate
from rankcore.sim.simulators import SIMULATORS
from rankcore.tb.stimulus import Frame

TOLERANCE = 0.15
DB_PER_COUNT = 0.01
DETECTORS = ("square", "linear", "log")


def detector_for(method: str, detector: str, pfa: float) -> CfarConfig:
    """The 16-bit core with the default window."""
    step = DB_PER_COUNT if detector == "log" else None
    return CfarConfig(width=16, method=method, detector=detector, pfa=pfa, db_per_count=step)


def measured_rate(config: CfarConfig, cells: int, simulator: str = "auto", seed: int = 0) -> float:
    """The share of `cells` cells of noise that the Verilog detects."""
    power = np.random.default_rng(seed).exponential(size=cells + 2 * config.reach)
    counts = {
        "square": 2000 * power,
        "linear": 8000 * np.sqrt(power),
        "log": 30000 + 10 * np.log10(power) / DB_PER_COUNT,
    }[config.detector]
    frame = Frame(np.clip(np.rint(counts), *config.sample_range).astype(np.uint64))
    (output,) = simulate(dut_for(config), [frame], simulator)
    return int((output["user"] & 1).sum()) / cells


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cells", type=int, default=2_000_000, help="for each design")
    parser.add_argument("--pfa", type=float, default=1e-3)
    parser.add_argument("--detector", choices=DETECTORS, nargs="+", default=DETECTORS)
    parser.add_argument("--sim", choices=SIMULATORS, default="auto")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()

    print(f"Measured over design rate, at {args.pfa:g} with {args.cells:,} cells each:\n")
    print("| Detector |", " | ".join(f"`{method}`" for method in RANKED + MEANS), "|")
    print("|---" * 7 + "|")
    worst = 0.0
    for detector in args.detector:
        configs = [detector_for(method, detector, args.pfa) for method in RANKED + MEANS]
        ratios = [measured_rate(c, args.cells, args.sim, args.seed) / args.pfa for c in configs]
        print(f"| `{detector}` |", " | ".join(f"{ratio:.3f}" for ratio in ratios), "|", flush=True)
        worst = max(worst, *(abs(ratio - 1) for ratio in ratios))
    print(f"\nThe worst is {worst:.1%} off, and {TOLERANCE:.0%} is allowed.")
    return int(worst > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
