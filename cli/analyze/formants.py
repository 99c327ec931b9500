"""`analyze formants`: formants from the median-smoothed spectrum, beside linear prediction."""

import argparse
from pathlib import Path

import numpy as np

from ...golden.analysis import formants, vowels
from ...golden.analysis.formants import SPECTRA, Formants, find_formants
from ...golden.analysis.running import Floats, half_window
from ...golden.errors import Refusal
from ...host.plots import BLUE, GREY, ORANGE, figure
from ..options import value_reader
from ..parser import Parser
from .answer import Answer, counted, table
from .inputs import add_signal_options, add_window, read_signal

TEST_RATE, TEST_PITCHES, TEST_SECONDS = 16_000, (80, 120, 160, 200, 240), 0.12
DRAWN_FRAMES = 600
STYLES = {"median": {"color": BLUE, "markersize": 3}, "lpc": {"color": ORANGE, "markersize": 5}}


def add_options(parser: Parser) -> None:
    add_window(parser, formants.DEFAULT_WINDOW, "frames of 10 ms in the median over time, odd")
    parser.add_argument(
        "--rate",
        type=value_reader(float),
        metavar="HZ",
        help="the sample rate (default: the one that the file declares)",
    )
    add_signal_options(parser, without="the method is scored on synthetic vowels")


def analyze(args: argparse.Namespace) -> Answer:
    half_window(args.window, formants.MAX_WINDOW)
    if args.input is None:
        return _score(args.window, TEST_RATE if args.rate is None else args.rate)
    recording = read_signal(args)
    rate = recording.sample_rate if args.rate is None else args.rate
    if rate is None:
        raise Refusal(f"{args.input} does not give its sample rate: add --rate HZ")
    signal = recording.values.astype(float)
    found = {method: find_formants(signal, rate, args.window, method) for method in SPECTRA}
    ours = found["median"]
    pitches = ours.pitch[~np.isnan(ours.pitch)]
    text = f"{len(pitches):,} of {counted(len(ours.times), 'frame')} are voiced."
    if len(pitches):
        rows = [
            (
                method,
                len(hertz),
                *(f"{f:.0f}" for f in hertz),
                *"-" * (formants.MAX_FORMANTS - len(hertz)),
            )
            for method, each in found.items()
            for hertz in [each.typical()]
        ]
        names = [f"F{number + 1}" for number in range(formants.MAX_FORMANTS)]
        text += (
            f" Their median pitch is {np.median(pitches):.0f} Hz. Median formants in Hz:\n"
            f"{table(('method', 'formants', *names), rows)}"
        )
    data = {"rate": rate, "times": ours.times, "pitch": ours.pitch, **_record(ours)}
    data["lpc"] = _record(found["lpc"])
    return Answer(text, data, lambda path: _plot(path, signal, rate, found))


def _record(found: Formants) -> dict[str, object]:
    typical = found.typical()
    return {
        "count": len(typical),
        "formants": typical,
        "counts": found.counts,
        "tracks": found.tracks,
    }


def _score(window: int, rate: float) -> Answer:
    formants.check_rate(rate)
    rows, records = [], []
    for pitch in TEST_PITCHES:
        row: list[object] = [pitch]
        for method in SPECTRA:
            hits, errors = 0, []
            for word, truth in vowels.VOWELS.items():
                voice = vowels.synthetic_vowel(truth, pitch, rate, TEST_SECONDS)
                first = np.append(find_formants(voice, rate, window, method).typical(), [0] * 3)[:3]
                hit = bool((abs(first - truth) <= vowels.formant_tolerance(truth, pitch)).all())
                hits += hit
                errors.append(abs(first / truth - 1))
                case = {"vowel": word, "pitch": pitch, "method": method, "truth": truth}
                records.append({**case, "formants": first, "within_tolerance": hit})
            row += [f"{hits} of {len(vowels.VOWELS)}", f"{np.mean(errors):.1%}"]
        rows.append(row)
    header = ["pitch", *(f"{method}: {what}" for method in SPECTRA for what in ("right", "error"))]
    text = (
        "Synthetic vowels are right if F1, F2 and F3 all lie within 10%, or half the pitch.\n"
        + table(header, rows)
    )

    def plot(path: Path) -> None:
        pitch = TEST_PITCHES[1]
        voice = np.concatenate(
            [vowels.synthetic_vowel(each, pitch, rate, 0.2) for each in vowels.VOWELS.values()]
        )
        _plot(
            path, voice, rate, {name: find_formants(voice, rate, window, name) for name in SPECTRA}
        )

    return Answer(text, {"rate": rate, "scores": records}, plot)


def _plot(path: Path, signal: Floats, rate: float, found: dict[str, Formants]) -> None:
    ours, frequencies = found["median"], formants.spectrum_frequencies(rate)
    drawn = slice(None, None, -(-len(ours.times) // DRAWN_FRAMES))
    times, pitches = ours.times[drawn], ours.pitch[drawn]
    voiced = np.flatnonzero(~np.isnan(pitches))

    def decibels(method: str, frame: int) -> Floats:
        pitch = np.nan_to_num(pitches[frame], nan=TEST_PITCHES[1])
        power = SPECTRA[method](signal, rate, round(times[frame] * rate), pitch)
        levels: Floats = 10 * np.log10(power + 1e-30)
        return levels

    levels = np.array([decibels("median", frame) for frame in range(len(times))])
    layout = {"width_ratios": (3, 1), "sharey": True}
    with figure(path, 1, 2, size=(10, 4.2), **layout) as (drawing, (tracks, cut)):
        extent = (times[0] - 0.005, times[-1] + 0.005, 0, frequencies[-1])
        shades = {"cmap": "gray_r", "vmin": levels.max() - 55, "vmax": levels.max() + 25}
        tracks.imshow(levels.T, origin="lower", aspect="auto", extent=extent, **shades)
        for method, each in reversed(found.items()):
            points = times.repeat(formants.MAX_FORMANTS), each.tracks[drawn].ravel()
            tracks.plot(*points, "o", label=method, **STYLES[method])
        tracks.set(title="Median-smoothed spectrum, and formants", xlabel="seconds", ylabel="Hz")
        tracks.grid(False)
        frame = voiced[len(voiced) * 9 // 20] if len(voiced) else 0
        for method, colour in (("lpc", GREY), ("median", BLUE)):
            spectrum = decibels(method, frame)
            cut.plot(spectrum - spectrum.max(), frequencies, color=colour)
        cut.set(title=f"Raw and smoothed at {times[frame]:.2f} s", xlabel="dB", xlim=(-70, 5))
        drawing.legend(loc="outside lower center", ncols=2, markerscale=2)
