"""Each form of each engine as a stage of its own, against a plain sort."""

import numpy as np
import pytest

from rankcore.golden import engines
from rankcore.golden.engines import RankSpec
from rankcore.hdl.engines import ENGINES


def stream(spec, words):
    """Noise, ramps both ways, ties and both extremes; each channel starts at another of them."""
    rng, top, run = np.random.default_rng(1), (1 << spec.width) - 1, spec.window + 2
    ramp = np.arange(run) * top // (run - 1)
    shapes = [rng.integers(top + 1, size=2 * run), ramp, ramp[::-1], [top] * run, [0] * run]
    one = np.concatenate([*shapes, rng.choice([0, 1, top], run)])
    count = words * spec.lanes or len(one)
    columns = [np.resize(np.roll(one, -run * n), count) for n in range(spec.channels)]
    return np.column_stack(columns).ravel()


def check_stage(run_stage, form, spec, window=None, ranks=None, words=0):
    window, ranks = window or spec.window, ranks or spec.ranks
    fields = ("lower", "data")[-len(ranks) :]
    settings = {"window": window, **dict(zip(("rank", "lower_rank"), ranks[::-1], strict=False))}
    samples = stream(spec, words)
    samples = samples[: len(samples) // spec.lanes * spec.lanes]
    shifts = [spec.width * lane for lane in range(spec.lanes)]
    packed = [
        sum(int(sample) << shift for sample, shift in zip(word, shifts, strict=True))
        for word in samples.reshape(-1, spec.lanes)
    ]
    out = run_stage(ENGINES[form](spec), settings=settings if spec.runtime else None, data=packed)

    reach = (window - 1) * spec.channels
    first = -(-reach // spec.lanes)
    assert out["full"] == [0] * first + [1] * (len(packed) - first)
    ends = range(first * spec.lanes, len(samples))
    ordered = np.array([sorted(samples[end - reach : end + 1 : spec.channels]) for end in ends])
    for field, rank in zip(fields, ranks, strict=True):
        got = [
            word >> shift & (1 << spec.width) - 1 for word in out[field][first:] for shift in shifts
        ]
        assert got == ordered[:, rank].tolist()


def forms_for(spec):
    return [form for form in engines.FORMS if form.serves(spec) and not form.refusal(spec)]


def cases(*specs):
    return [
        pytest.param(form, spec, id=f"{form.__name__}-{n}")
        for n, spec in enumerate(specs)
        for form in forms_for(spec)
    ]


@pytest.mark.parametrize(
    ("form", "spec"),
    cases(
        RankSpec(3, 6, (2, 3), interval=99),
        RankSpec(3, 1, (0,), channels=2),
        RankSpec(3, 4, (1, 2), channels=2, bare=True),
        RankSpec(3, 5, (0,), channels=3),
        RankSpec(3, 1, (0,), lanes=2),
        RankSpec(3, 3, (1,), lanes=8),
        RankSpec(3, 8, (3, 4), lanes=3),
        RankSpec(3, 15, (13,), lanes=5),
        RankSpec(3, 20, (0,), lanes=4),
    ),
)
def test_each_result_is_the_rank_of_its_window(run_stage, form, spec):
    check_stage(run_stage, form, spec)


def test_channels_share_counters_that_compare_ranks(run_stage):
    check_stage(run_stage, engines.ChannelRanks, RankSpec(12, 8, (1,), channels=2))


@pytest.mark.parametrize(("window", "rank"), [(1, 0), (4, 3)])
@pytest.mark.parametrize(("form", "spec"), cases(RankSpec(3, 5, (2,), runtime=True, channels=2)))
def test_run_time_settings_reach_every_channel(run_stage, form, spec, window, rank):
    check_stage(run_stage, form, spec, window, (rank,))
