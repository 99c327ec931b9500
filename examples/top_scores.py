"""Pick the best 4 of 32 bfloat16 scores in every clock, as a router among experts does.

Run it as `python examples/top_scores.py FOLDER`. It sends made-up scores through the word sorter's
Verilog, and checks the scores and the places that come out against NumPy.
"""

import sys
from pathlib import Path

import ml_dtypes
import numpy as np

from rankcore.cli.main import main as rankcore

TOKENS, EXPERTS, CHOSEN = 64, 32, 4


def main(folder: Path) -> None:
    rng = np.random.default_rng(0)
    # bfloat16 has 8 significant bits, so scores do tie. The sorter then takes the first expert.
    scores = rng.normal(8, 1, (TOKENS, EXPERTS)).astype(ml_dtypes.bfloat16).astype(np.float32)
    scores[rng.random(scores.shape) < 0.2] = -np.inf  # Experts that are masked out.
    folder.mkdir(parents=True, exist_ok=True)
    source, result = folder / "scores.npy", folder / "best.npy"
    np.save(source, scores)

    options = f"--mode word --float bfloat16 --descending --keep {CHOSEN} --index"
    if rankcore(["run", "sorter", *options.split(), str(source), "-o", str(result)]):
        raise SystemExit(1)

    best = np.load(result)
    experts = np.argsort(-scores, axis=1, kind="stable")[:, :CHOSEN]
    np.testing.assert_array_equal(best["index"], experts)
    np.testing.assert_array_equal(best["output"], np.take_along_axis(scores, experts, axis=1))
    ties = (np.diff(best["output"], axis=1) == 0).any(axis=1).sum()
    print(f"All {TOKENS} choices equal NumPy's, {ties} of them with a tie.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "build/top_scores"))
