"""Count the false alarms of each detector's Verilog in exponential noise, or from I and Q.

python -m bench.false_alarms [--cells N] [--pfa P] [--detector ...] [--input ...] [--sim ...]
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
from rankcore.golden.windows import Samples
from rankcore.sim.replay import simulate
from rankcore.sim.simulators import SIMULATORS
from rankcore.tb.stimulus import Frame

TOLERANCE = 0.15
DB_PER_COUNT = 0.01
#: The step of the core's own logarithm. The offset is in whole steps, which moves the rate.
IQ_DB_PER_COUNT = 0.25
#: The standard deviation of I and of Q, in counts. Their 16 bits then never overflow.
IQ_SIGMA = 1000
INPUTS = ("cells", "iq")
DETECTORS = ("square", "linear", "log")
#: The options of each design, by its column's heading.
DESIGNS: dict[str, dict[str, Any]] = {
    **{method: {"method": method} for method in RANKED + MEANS},
    "cfar2d os": {"no_noise": True},
    "cfar2d ca": {"method": "ca", "train": "4x8", "guard": "2"},
}
#: One stage makes the cells of I and Q for every design, so a design of each kind is enough.
IQ_DESIGNS = ("os", "osgo", "ca", "cfar2d os")


def detector_for(
    design: str, detector: str, pfa: float, iq: bool = False
) -> CfarConfig | Cfar2dConfig:
    """One of `DESIGNS` at 16 bits."""
    kind = Cfar2dConfig if design.startswith("cfar2d") else CfarConfig
    step = None if detector != "log" else IQ_DB_PER_COUNT if iq else DB_PER_COUNT
    return kind(width=16, detector=detector, pfa=pfa, db_per_count=step, iq=iq, **DESIGNS[design])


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
    dut = dut_for(config)
    (output,) = simulate(dut, [Frame(_noise(config, shape, seed))], simulator)
    return int(dut.stimulus.unpack_user(output["user"])["detect"].sum()) / cells


def _noise(config: CfarConfig | Cfar2dConfig, shape: tuple[int, ...], seed: int) -> Samples:
    """Complex Gaussian noise, or the cells that the detector's law makes of it."""
    rng = np.random.default_rng(seed)
    if config.iq:
        return np.asarray(np.rint(rng.normal(scale=IQ_SIGMA, size=(*shape, 2))) @ [1, 1j])
    power = rng.exponential(size=shape)
    counts = {
        "square": 2000 * power,
        "linear": 8000 * np.sqrt(power),
        "log": 30000 + 10 * np.log10(power) / DB_PER_COUNT,
    }[config.detector]
    return np.asarray(np.clip(np.rint(counts), *config.sample_range), dtype=np.uint64)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cells", type=int, default=2_000_000, help="for each design")
    parser.add_argument("--pfa", type=float, default=1e-3)
    parser.add_argument("--detector", choices=DETECTORS, nargs="+", default=DETECTORS)
    parser.add_argument("--input", choices=INPUTS, nargs="+", default=INPUTS)
    parser.add_argument("--sim", choices=SIMULATORS, default="auto")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()

    print(f"Measured over design rate, at {args.pfa:g} with {args.cells:,} cells each:")
    worst = 0.0
    for kind in args.input:
        designs = IQ_DESIGNS if kind == "iq" else tuple(DESIGNS)
        heading = "Detector" + ", with `--iq`" * (kind == "iq")
        print(f"\n| {heading} |", " | ".join(f"`{design}`" for design in designs), "|")
        print("|---" * (1 + len(designs)) + "|")
        for detector in args.detector:
            configs = [detector_for(each, detector, args.pfa, kind == "iq") for each in designs]
            ratios = [measured_rate(c, args.cells, args.sim, args.seed) / args.pfa for c in configs]
            print(f"| `{detector}` |", " | ".join(f"{r:.3f}" for r in ratios), "|", flush=True)
            worst = max(worst, *(abs(ratio - 1) for ratio in ratios))
    print(f"\nThe worst is {worst:.1%} off, and {TOLERANCE:.0%} is allowed.")
    return int(worst > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
