"""The rule behind `--arch auto`."""

from dataclasses import replace

from ..errors import Refusal
from .base import ARCHITECTURES, FORMS, MOST_SAMPLES, Architecture, RankSpec

# A slower engine is worth a mention if it saves this share of the area, and this much of it.
HINT_RATIO, HINT_AREA = 3, 2000


def form_of(arch: str, spec: RankSpec) -> type[Architecture]:
    """The smallest form of an engine that builds `spec`."""
    forms = [form for form in FORMS if form.name == arch and form.serves(spec)]
    if not forms:
        raise Refusal(f"--arch {arch} has no {'--lanes' if spec.lanes > 1 else '--channels'}")
    able = [form for form in forms if not form.refusal(spec)]
    if not able:
        raise Refusal(f"--arch {arch} {forms[0].refusal(spec)}")
    return min(able, key=lambda form: form.forecast(spec).area)


def choose_engine(arch: str, spec: RankSpec) -> tuple[str, str | None]:
    """The engine that `arch` stands for, and the reason if `auto` chose it."""
    if spec.channels * spec.window > MOST_SAMPLES:
        raise Refusal(
            f"--channels {spec.channels} times --window {spec.window} is over {MOST_SAMPLES:,} "
            "samples: shorten the window, or share the channels among several cores"
        )
    able = _able(spec)
    if arch != "auto":
        _check(arch, spec, able)
        return arch, None
    limit = spec.interval or 1
    costs = {name: f.forecast(spec) for name, f in able.items() if _clocks(f, spec) <= limit}
    if not costs:
        raise Refusal(_none_keeps_up(spec, able))
    if spec.interval is None:
        best, *others = sorted(costs, key=lambda name: -costs[name].merit)
        reason = f"it {able[best].strength}"
        if others:
            gain = costs[best].merit / costs[others[0]].merit
            reason += f" (forecast: {gain:.1f} times the speed per area of {others[0]})"
        return best, reason
    best, *others = sorted(costs, key=lambda name: costs[name].area)
    reason = f"it is the {'smallest' if others else 'only one'} that keeps up with --interval "
    reason += f"{limit}, at an interval of {_clocks(able[best], spec)}"
    if others:
        areas = (f"{costs[name].area:,.0f}" for name in (best, others[0]))
        reason += f" (forecast area: {' against '.join(areas)} for {others[0]})"
    return best, reason


def slower_hint(arch: str, spec: RankSpec) -> str | None:
    """Which slower engines would be far smaller, for a user who has not given an interval."""
    if spec.interval is not None:
        return None
    chosen, patient = form_of(arch, spec), replace(spec, interval=1)
    area, offers = chosen.forecast(spec).area, []
    worthwhile = min(area / HINT_RATIO, area - HINT_AREA)
    for form in sorted(_able(patient).values(), key=lambda form: _clocks(form, spec)):
        smaller = form.forecast(patient).area
        if form.interval(spec) > chosen.interval(spec) and smaller < worthwhile:
            offers.append(f"{smaller:,.0f} with --interval {_clocks(form, spec)} ({form.name})")
            worthwhile = smaller
    if not offers:
        return None
    return f"a slower engine would be far smaller: the forecast area of {area:,.0f} falls to " + (
        ", or to ".join(offers)
    )


def _able(spec: RankSpec) -> dict[str, type[Architecture]]:
    """The engines that build `spec`, at whatever interval."""
    names = {form.name for form in FORMS if form.serves(spec) and not form.refusal(spec)}
    return {name: form_of(name, spec) for name in ARCHITECTURES if name in names}


def _clocks(form: type[Architecture], spec: RankSpec) -> int:
    """The interval of a core with this engine."""
    interval = form.interval(spec)
    return interval + spec.overhead * (interval > 1)


def _check(arch: str, spec: RankSpec, able: dict[str, type[Architecture]]) -> None:
    limit = spec.interval
    fitting = [name for name, form in able.items() if not limit or _clocks(form, spec) <= limit]
    if arch in fitting:
        return
    advice = f"use auto, or one of {', '.join(fitting)}" if fitting else _none_keeps_up(spec, able)
    try:
        clocks = _clocks(form_of(arch, spec), spec)
    except Refusal as refusal:
        raise Refusal(f"{refusal}: {advice}") from None
    raise Refusal(f"--arch {arch} needs --interval {clocks} here, not {limit}: {advice}")


def _none_keeps_up(spec: RankSpec, able: dict[str, type[Architecture]]) -> str:
    if not able:
        return f"no engine has --lanes at --window {spec.window}: shorten it, or drop --lanes"
    rate = "per clock" if (spec.interval or 1) == 1 else f"every {spec.interval} clocks"
    return (
        f"no engine takes a sample {rate} at --window {spec.window} with these options: "
        f"shorten the window, or give --interval {min(_clocks(f, spec) for f in able.values())}"
    )
