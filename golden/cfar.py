"""The model of the constant-false-alarm-rate detector."""

import dataclasses
import math
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .cfar_factor import TOLERANCE
from .cfar_rates import METHODS, RANKED, cells_used
from .configs.cfar import CfarConfig
from .configs.detector import DetectorConfig
from .errors import Refusal, require_range
from .windows import Samples, as_samples, window_chunks

Flags = NDArray[np.bool_]
Detector = TypeVar("Detector", bound=DetectorConfig)


class Detections(NamedTuple):
    """One element for each cell of a frame."""

    detect: Flags
    noise: Samples
    tested: Flags  # False where there is no estimate: `noise` is then 0.


def cfar_detect(
    samples: ArrayLike, config: CfarConfig, settings: Mapping[str, int] | None = None
) -> Detections:
    """Test each cell of one frame, as the core does.

    `settings` holds the values of run-time ports, by name; those left out follow `config`.
    Floating-point cells are welcome too: their means and their offset are not rounded.
    Under `config.iq` the samples are complex, as for `iq_cells`.
    """
    return detect_among(as_samples(iq_cells(samples, config)), config, settings)


def iq_cells(samples: ArrayLike, config: DetectorConfig) -> ArrayLike:
    """The cells that a detector tests, and puts out as its data.

    Under `config.iq` it makes them of complex samples, whose parts are whole numbers of
    `config.width` bits. Otherwise the samples are the cells.
    """
    return config.law.cells(samples) if config.iq else samples


def detect_among(
    frame: Samples, config: CfarConfig, settings: Mapping[str, int] | None = None
) -> Detections:
    """`cfar_detect`, from the cells on."""
    ports = config.nominal_settings | dict(settings or {})
    method = method_at(config, ports)
    train = min(max(ports["cfg_train"], 1), config.train)
    guard = min(ports["cfg_guard"], config.guard)
    k = min(max(ports["cfg_k"], 1), cells_used(method, train))

    noise, tested = np.zeros_like(frame), np.zeros(len(frame), dtype=bool)
    peaks = np.ones(len(frame), dtype=bool)
    circle = config.edge == "wrap"
    piece = config.max_frame if circle else max(len(frame), 1)
    for start in range(0, len(frame), piece):
        part = slice(start, start + piece)
        noise[part], tested[part] = _noise(frame[part], method, config.edge, train, guard, k)
        if config.peaks:
            peaks[part] = local_maxima(frame[part], circle)
    above = above_threshold(frame, noise, config, (settings or {}).get("cfg_scale"))
    return Detections(above & tested & peaks, noise, tested)


def method_at(config: CfarConfig, settings: Mapping[str, int]) -> str:
    """The method that these run-time settings choose."""
    if config.method != "any":
        return config.method
    number = settings.get("cfg_method", 0)
    return METHODS[number if 0 <= number < len(METHODS) else 0]


def cfar_scale(
    config: DetectorConfig,
    pfa: float,
    *,
    train: int | None = None,
    k: int | None = None,
    method: str | None = None,
) -> int:
    """The `cfg_scale` that gives the rate `pfa` on the run-time core `config`.

    `train` and `k` are the values on `cfg_train` and `cfg_k`. Without `train` both follow
    `config`; with it, `k` defaults to three quarters of the cells ranked. On a core whose
    method is `any`, `method` names the one on `cfg_method`.
    """
    if not config.runtime:
        raise Refusal("only a core with run-time settings has cfg_scale: add --runtime")
    imitated = at_settings(config, pfa, train, k, method)
    ideal = imitated.ideal_factor
    exact = math.ldexp(ideal, config.factor.frac)
    value = imitated.whole_offset if config.detector == "log" else round(exact)
    coarse = config.detector != "log" and abs(value - exact) > 1.05 * TOLERANCE * exact
    if coarse or value >> config.settings["cfg_scale"]:
        raise Refusal(
            f"this core's cfg_scale cannot hold {ideal:.4g}: generate it with --scale {ideal:.4g}"
        )
    return value


def at_settings(
    config: Detector, pfa: float, train: int | None, k: int | None, method: str | None = None
) -> Detector:
    """The configuration that a run-time core imitates under the arguments of `cfar_scale`."""
    if method not in (None, config.method):
        if config.method != "any":
            raise Refusal(f"--method {config.method} has no cfg_method: use --method any")
        # The core's own k is a rank among both sides, so another method starts from its default.
        config = dataclasses.replace(config, method=method, k=config.k if method == "os" else None)
    if train is None:
        return dataclasses.replace(config, k=config.k if k is None else k, pfa=pfa, scale=None)
    if not isinstance(config, CfarConfig):
        raise Refusal(f"{config.core} has no cfg_train: leave it out")
    require_range("cfg_train", train, 1, config.train)
    return dataclasses.replace(config, train=train, k=k, pfa=pfa, scale=None)


def estimate(lagging: Samples, leading: Samples, method: str, k: int) -> Samples:
    """The noise estimate from the reference cells of each side, one row per cell under test."""
    if method in ("os", "ca"):
        return statistic(np.hstack([lagging, leading]), method, k)
    choose = np.maximum if method in ("osgo", "go") else np.minimum
    chosen: Samples = choose(statistic(lagging, method, k), statistic(leading, method, k))
    return chosen


def tested_cells(length: int, config: CfarConfig) -> Flags:
    """The cells of a frame that have a noise estimate."""
    index = np.arange(length)
    lagging, leading = index >= config.reach, index < length - config.reach
    tested: Flags = lagging | leading if config.edge == "side" else lagging & leading
    return tested | (config.edge == "wrap")


def local_maxima(frame: Samples, circle: bool) -> Flags:
    """Cells above the nearest different cell on either side. A flat top counts at its last cell."""
    run_ends = frame != np.roll(frame, -1)
    run_ends[-1] |= not circle
    levels = frame[run_ends]
    rose, falls = levels > np.roll(levels, 1), levels > np.roll(levels, -1)
    if not circle:
        rose[0] = falls[-1] = True
    peaks = np.zeros(len(frame), dtype=bool)
    peaks[run_ends] = rose & falls
    return peaks


def _noise(
    frame: Samples, method: str, edge: str, train: int, guard: int, k: int
) -> tuple[Samples, Flags]:
    reach, length = train + guard, len(frame)
    noise, tested = np.zeros_like(frame), np.zeros(length, dtype=bool)
    cells, first = (np.pad(frame, reach, "wrap"), 0) if edge == "wrap" else (frame, reach)
    for positions, rows in window_chunks(cells, 2 * reach + 1):
        noise[first:][positions] = estimate(rows[:, :train], rows[:, -train:], method, k)
        tested[first:][positions] = True
    if edge == "side":
        side_k = (k + 1) // 2 if method == "os" else k
        tail = max(length - reach, reach)
        ends = {0: frame[guard + 1 : 2 * reach], tail: frame[tail - reach : length - guard - 1]}
        for first, cells in ends.items():
            for positions, rows in window_chunks(cells if first < length else frame[:0], train):
                noise[first:][positions] = statistic(rows, method, side_k)
                tested[first:][positions] = True
    return noise, tested


def statistic(rows: Samples, method: str, k: int) -> Samples:
    """The k-th smallest of each row, or its mean."""
    if method in RANKED:
        return np.sort(rows, axis=1)[:, k - 1]
    count = rows.shape[1]
    mean = (
        rows.mean(axis=1) if rows.dtype.kind == "f" else _widened(rows, count).sum(axis=1) // count
    )
    return np.asarray(mean, dtype=rows.dtype)


def above_threshold(
    cells: Samples, noise: Samples, config: DetectorConfig, scale: int | None = None
) -> Flags:
    """The cells that exceed their thresholds. `scale` is the value on `cfg_scale`."""
    q, frac = config.factor.q if scale is None else scale, config.factor.frac
    if cells.dtype.kind != "f":
        cells, noise = (_widened(values, max(q, 1 << frac)) for values in (cells, noise))
    if config.detector != "log":
        return np.asarray(cells * (1 << frac) > noise * q, dtype=bool)
    exact = cells.dtype.kind == "f" and scale is None
    return np.asarray(cells > noise + (config.ideal_factor if exact else q), dtype=bool)


def _widened(values: Samples, factor: int) -> Samples:
    """The integers in a type that holds `factor` times each."""
    largest = max(int(values.max(initial=1)), -int(values.min(initial=0)))
    return values.astype(np.int64 if largest * factor < 2**62 else object)
