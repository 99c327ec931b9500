"""How well each CFAR method finds a target: in plain noise, among other targets, beside clutter.

Noise is exponential and targets fluctuate as in Swerling's first case, behind a square-law
detector. Only the reference cells are drawn at random: for a given estimate, the chance that the
cell under test crosses the threshold is known exactly.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..cfar import estimate
from ..cfar_rates import MEANS, RANKED, Floats, log_false_alarm_rate, power_factor, solve
from ..configs.cfar import CfarConfig
from ..errors import Refusal, require_range

SCENES = ("uniform", "interferers", "clutter_edge")
TRIALS = 20_000
MAX_CELLS_DRAWN = 2_000_000


@dataclass(frozen=True)
class Performance:
    """One method's results. The keys of `pd` and `loss_db` are `SCENES`."""

    k: int | None
    factor: float
    pd: dict[str, Floats]
    loss_db: dict[str, float]
    closed_form_pd: Floats
    closed_form_loss_db: float
    #: The false-alarm rate of the first cell inside the clutter. NaN if too low to estimate.
    clutter_pfa: float


@dataclass(frozen=True)
class Study:
    """Detection probability against signal-to-noise ratio, for every method."""

    snr_db: Floats
    ideal_pd: Floats  # Of a fixed threshold that knows the noise power.
    ideal_snr_db: float
    methods: dict[str, Performance]


def detection_study(
    train: int = 8,
    pfa: float = 1e-4,
    *,
    k: int | None = None,
    pd: float = 0.5,
    interferers: int = 2,
    interferer_db: float = 20,
    clutter_db: float = 15,
    seed: int = 0,
) -> Study:
    """Compare the methods. A loss is the extra signal needed for `pd`, over a fixed threshold.

    `k` is the rank of `os`; `osgo` and `osso` take half of it, rounded up. The interfering targets
    lie in the leading side. Clutter fills that side too, but not the cell under test.
    """
    rank = CfarConfig(train=train, k=k, pfa=pfa).rank
    require_range("--interferers", interferers, 0, train)
    require_range("--seed", seed, 0, 2**63)
    if not pfa < pd < 1:
        raise Refusal(f"--pd {pd:g} is out of range: give a probability between --pfa and 1")
    for flag, level in (("--interferer-db", interferer_db), ("--clutter-db", clutter_db)):
        if not 0 <= level <= 100:
            raise Refusal(f"{flag} {level:g} is out of range: give a value from 0 to 100")

    trials = min(TRIALS, MAX_CELLS_DRAWN // (2 * train))
    lagging, leading = np.random.default_rng(seed).exponential(size=(2, trials, train))
    clutter = 10 ** (clutter_db / 10)
    targets = 1 + 10 ** (interferer_db / 10) * (np.arange(train) < interferers)
    scenes = dict(zip(SCENES, (leading, leading * targets, leading * clutter), strict=True))
    ideal_db = _decibels(math.log(pfa) / math.log(pd) - 1)
    snr_db = np.arange(0, max(40, ideal_db + clutter_db + 12) + 0.25, 0.5)
    signals = 10 ** (snr_db / 10)

    def measure(method: str) -> Performance:
        own_k = rank if method == "os" else (rank + 1) // 2
        factor = power_factor(method, train, own_k, pfa)
        thresholds = {
            scene: factor * estimate(lagging, cells, method, own_k)
            for scene, cells in scenes.items()
        }

        def closed_form(signal: float) -> float:
            return math.exp(log_false_alarm_rate(method, train, own_k, factor / (1 + signal)))

        return Performance(
            k=own_k if method in RANKED else None,
            factor=factor,
            pd={
                scene: np.array([_chance(levels, signal) for signal in signals])
                for scene, levels in thresholds.items()
            },
            loss_db={
                scene: _needed_db(levels, pd) - ideal_db for scene, levels in thresholds.items()
            },
            closed_form_pd=np.array([closed_form(signal) for signal in signals]),
            closed_form_loss_db=_decibels(solve(lambda s: -closed_form(s), -pd)) - ideal_db,
            clutter_pfa=_rare_mean(np.exp(-thresholds["clutter_edge"] / clutter)),
        )

    methods = {method: measure(method) for method in RANKED + MEANS}
    return Study(snr_db, pfa ** (1 / (1 + signals)), ideal_db, methods)


def _decibels(ratio: float) -> float:
    return 10 * math.log10(ratio)


def _chance(thresholds: Floats, signal: float) -> float:
    return float(np.exp(-thresholds / (1 + signal)).mean())


def _needed_db(thresholds: Floats, pd: float) -> float:
    return _decibels(solve(lambda signal: -_chance(thresholds, signal), -pd))


def _rare_mean(chances: Floats) -> float:
    """The mean, or NaN if its standard error is 20% or more, as when few trials dominate it."""
    mean = float(chances.mean())
    return mean if chances.std() < 0.2 * mean * math.sqrt(len(chances)) else math.nan
