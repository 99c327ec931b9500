"""What a detector tells its user: keys for the manifest, and notes on choices that we made."""

from ...golden.cfar_plan import HEAPS, SHORTEST_PACE
from ...golden.configs.cfar import CfarConfig
from ...golden.configs.detector import DetectorConfig

#: A rate that is further than this from `--pfa` gets a note.
RATE_TOLERANCE = 0.15
FORMS = {
    "rams": "from RAM, with a comparator for every {depth} cells",
    "rings": "in rings of {depth} cells that share their comparators",
    **{arch: f"with the median's {arch} engine" for arch in HEAPS},
}


def detector_facts(config: DetectorConfig) -> dict[str, int]:
    factor = config.factor
    return {"scale_q": factor.q, "scale_frac": factor.frac, "cell_width": config.cell_width}


def rate_notes(config: DetectorConfig) -> list[str]:
    """A note if the steps of the core's own logarithm are too coarse for the rate."""
    if not config.iq or config.detector != "log" or config.rate is None:
        return []
    rate = config.rate_at_offset(config.factor.q)
    if abs(rate / config.rate - 1) <= RATE_TOLERANCE:
        return []
    return [
        f"In steps of {config.db_per_count:g} dB, the nearest false-alarm rate to {config.rate:g} "
        f"is {rate:.2g}. A smaller --db-per-count comes closer."
    ]


def interval_notes(config: CfarConfig) -> list[str]:
    """A note on what `--interval` has bought."""
    if config.interval in (None, 1):
        return []
    plan = config.plan
    if plan.pace == 1:
        short = (config.interval or 1) < SHORTEST_PACE
        reason = f"below {SHORTEST_PACE}" if short else f"for this window on {config.family}"
        return [f"--interval {config.interval} saves nothing {reason}: it takes a cell each clock."]
    parts = {"counts": plan.counting, "ranks both sides": plan.pooled, "ranks a side": plan.side}
    shared = [
        f", and {part} {FORMS[form].format(depth=plan.depth)}"
        for part, form in parts.items()
        if form in FORMS
    ]
    return [f"It takes a cell every {plan.pace} clocks{''.join(shared)}."]
