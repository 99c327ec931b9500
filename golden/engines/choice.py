"""Which engine a core gets: the rule of plain `--arch auto`, and that of `--optimize`."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from ..errors import Refusal
from . import released
from .base import MOST_SAMPLES, Architecture, RankSpec
from .energy import BUSY, ENERGIES
from .table import ARCHITECTURES, FORMS

Form = type[Architecture]


class Choice(NamedTuple):
    """An engine, and the reason for it unless the user named it."""

    arch: str
    reason: str | None


def area_of(form: Form, spec: RankSpec) -> float:
    """The forecast area of a form."""
    area = form.area(spec)
    return released.COSTS[form](spec).area if area is None else area


def energy_of(form: Form, spec: RankSpec) -> float:
    """The forecast picojoules for one word."""
    energy = ENERGIES[form](spec) if form in ENERGIES else None
    return energy or BUSY * area_of(form, spec) * form.interval(spec)


#: Each aim of `--optimize`, with the forecast that it minimises.
AIMS: dict[str, Callable[[Form, RankSpec], float]] = {"area": area_of, "energy": energy_of}


def form_of(arch: str, spec: RankSpec) -> Form:
    """The best form of an engine that builds `spec`."""
    frozen = spec.optimize is None and arch in released.NAMES
    forms = [form for form in _forms(frozen) if form.name == arch and form.serves(spec)]
    if not forms:
        raise Refusal(f"--arch {arch} has no {'--lanes' if spec.lanes > 1 else '--channels'}")
    able = [form for form in forms if not form.refusal(spec)]
    if not able:
        raise Refusal(f"--arch {arch} {forms[0].refusal(spec)}")
    if frozen:
        return min(able, key=lambda form: released.COSTS[form](spec).area)
    return min(able, key=lambda form: _merit_order(form, spec))


def able_engines(spec: RankSpec, *, frozen: bool = False) -> dict[str, Form]:
    """The engines that build `spec`, at whatever interval; if `frozen`, the released ones."""
    names = {f.name for f in _forms(frozen) if f.serves(spec) and not f.refusal(spec)}
    return {name: form_of(name, spec) for name in ARCHITECTURES if name in names}


def choose_engine(arch: str, spec: RankSpec) -> Choice:
    """The engine that `arch` stands for, if `--latency` does not rule it out."""
    return engine_choices(arch, spec)[0]


def engine_choices(arch: str, spec: RankSpec) -> list[Choice]:
    """The engines that `arch` may stand for, best first. Only `--optimize` gives several."""
    if spec.channels * spec.window > MOST_SAMPLES:
        raise Refusal(
            f"--channels {spec.channels} times --window {spec.window} is over {MOST_SAMPLES:,} "
            "samples: shorten the window, or share the channels among several cores"
        )
    if arch != "auto":
        _check(arch, spec)
        return [Choice(arch, None)]
    fitting = _keeping_up(able_engines(spec, frozen=not spec.optimize), spec)
    if not fitting:
        raise Refusal(_none_keeps_up(spec))
    if not spec.optimize:
        return [_released_choice(fitting, spec)]
    forms = sorted(fitting.values(), key=lambda form: _merit_order(form, spec))
    return [Choice(form.name, _reason(forms[n : n + 2], spec)) for n, form in enumerate(forms)]


def _forms(frozen: bool) -> list[Form]:
    return [form for form in FORMS if not frozen or form in released.COSTS]


def _merit_order(form: Form, spec: RankSpec) -> tuple[float, float]:
    """Forms are sorted by the aim, and then by area."""
    return AIMS[spec.optimize or "area"](form, spec), area_of(form, spec)


def _keeping_up(engines: Mapping[str, Form], spec: RankSpec) -> dict[str, Form]:
    limit = spec.interval or 1
    return {name: form for name, form in engines.items() if form.core_interval(spec) <= limit}


def _reason(forms: list[Form], spec: RankSpec) -> str:
    """Why `--optimize` takes the first of `forms`. The second, if any, is the runner-up."""
    aim = spec.optimize or "area"
    costs = [(AIMS[aim](form, spec), form.name) for form in forms]
    unit = " pJ" * (aim == "energy")
    forecasts = " against ".join(f"{c:,.0f}{unit} for {name}" for c, name in costs)
    return f"it has the least {aim} of the engines that are fast enough (forecast: {forecasts})"


def _released_choice(fitting: Mapping[str, Form], spec: RankSpec) -> Choice:
    """The least area if the user gave an interval, and otherwise the most speed per area."""
    costs = {name: released.COSTS[form](spec) for name, form in fitting.items()}
    if spec.interval is None:
        best, *others = sorted(costs, key=lambda name: -costs[name].merit)
        reason = f"it {fitting[best].strength}"
        if others:
            gain = costs[best].merit / costs[others[0]].merit
            reason += f" (forecast: {gain:.1f} times the speed per area of {others[0]})"
        return Choice(best, reason)
    best, *others = sorted(costs, key=lambda name: costs[name].area)
    reason = f"it keeps up with --interval {spec.interval}, "
    reason += f"at an interval of {fitting[best].core_interval(spec)}"
    if others:
        areas = (f"{costs[name].area:,.0f}" for name in (best, others[0]))
        reason += f" (forecast area: {' against '.join(areas)} for {others[0]})"
    return Choice(best, reason)


def _check(arch: str, spec: RankSpec) -> None:
    """Refuse an engine that the user named, if it cannot build `spec` or is too slow."""
    able = able_engines(spec)
    fitting = _keeping_up(able, spec) if spec.interval else able
    if arch in fitting:
        return
    advice = f"use auto, or one of {', '.join(fitting)}" if fitting else _none_keeps_up(spec)
    try:
        clocks = form_of(arch, spec).core_interval(spec)
    except Refusal as refusal:
        raise Refusal(f"{refusal}: {advice}") from None
    raise Refusal(f"--arch {arch} needs --interval {clocks} here, not {spec.interval}: {advice}")


def _none_keeps_up(spec: RankSpec) -> str:
    free = replace(spec, optimize=spec.optimize or "area")
    able = able_engines(free)
    if not able:
        return f"no engine has --lanes at --window {spec.window}: shorten it, or drop --lanes"
    least = min(form.core_interval(free) for form in able.values())
    wanted = [] if spec.optimize else ["--optimize area"]
    wanted += [f"--interval {least}"] * (least > (spec.interval or 1))
    rate = "per clock" if (spec.interval or 1) == 1 else f"every {spec.interval} clocks"
    return (
        f"no engine takes a sample {rate} at --window {spec.window} with these options: "
        f"shorten the window, or give {' '.join(wanted)}"
    )
