import numpy as np
import pytest

from rankcore.host.plots import MAX_POINTS, envelope, figure


@pytest.mark.parametrize("length", [MAX_POINTS + 1, 1_000_003])
def test_thinning_keeps_spikes_and_ends(length):
    values = np.zeros(length)
    values[[17, length - 2]] = 5, -5
    kept = envelope(values)
    assert {0, 17, length - 2, length - 1} <= set(kept)
    assert len(kept) <= MAX_POINTS + 2
    assert (np.diff(kept) > 0).all()


def test_text_is_not_mathtext_but_logarithmic_axes_are(tmp_path):
    with figure(tmp_path / "a.png") as (drawing, axes):
        axes.semilogy([1, 1000], label=r"$\bad$")
        axes.set(title=r"$\bad$", xlabel=r"$\bad$")
        drawing.legend()
    assert not axes.xaxis.label.get_parse_math()
    assert all(label.get_parse_math() for label in axes.get_yticklabels())


def test_a_failed_drawing_leaves_the_old_file(tmp_path):
    (tmp_path / "a.png").write_text("earlier")
    with (
        pytest.raises(ValueError, match="same first dimension"),
        figure(tmp_path / "a.png") as (_, axes),
    ):
        axes.plot([1, 2], [1])
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
