import edfio
import numpy as np
import pytest

from rankcore.cli.files import edf, read_recording
from rankcore.golden.errors import Refusal

FAST, SLOW = [9, -32768, 32767, 0, 4, -5], [1, -2]


def recorded(is_bdf=False, fast=FAST, physical=(-1, 1)):
    """Two records of a second, with leads at two rates and an annotation."""
    file, lead = (edfio.Bdf, edfio.BdfSignal) if is_bdf else (edfio.Edf, edfio.EdfSignal)
    leads = [
        lead.from_digital(
            np.array(values, np.int32 if is_bdf else np.int16),
            len(values) / 2,
            label=label,
            physical_range=physical,
        )
        for label, values in (("EEG Fpz", fast), ("Resp", SLOW), ("EOG", fast[::-1]))
    ]
    return file(leads, annotations=[edfio.EdfAnnotation(0.5, None, "awake")]).to_bytes()


@pytest.mark.parametrize("is_bdf", [False, True])
def test_each_lead_has_its_stored_values_and_its_rate(save, is_bdf):
    fast = [value << 8 * is_bdf for value in FAST]
    path = save("night.rec", recorded(is_bdf, fast))
    for column, expected in (("eeg fpz", (fast, 3, ())), ("1", (SLOW, 1, ()))):
        read = read_recording(path, column)
        assert (read.values.tolist(), read.sample_rate, read.warnings) == expected
    assert read_recording(path, "0,2", channels=2).values.T.tolist() == [fast, fast[::-1]]
    with pytest.raises(Refusal, match=r"3 leads: .*2 'EOG'$"):
        read_recording(path)
    with pytest.raises(Refusal, match=r"differ in rate .*3 Hz, 'Resp' 1 Hz"):
        read_recording(path, "0,1", channels=2)


def changed(content, start, text):
    return content[:start] + text + content[start + len(text) :]


def test_an_unknown_length_breaks_and_a_negative_gain(save):
    whole = recorded()
    with_break = changed(whole, 192, b"EDF+D").replace(b"+1\x14\x14", b"+7\x14\x14")
    for content, doubt in (
        (changed(whole, 236, b"-1"), None),
        (changed(whole, 192, b"EDF+D"), None),
        (changed(whole, 236, b"1"), "all its 2 are read"),
        (with_break, "has breaks"),
        (recorded(physical=(1, -1)), "negative gain"),
    ):
        read = read_recording(save("a.edf", content), "Resp")
        assert read.values.tolist() == SLOW
        assert [doubt in warning for warning in read.warnings] == [True] * bool(doubt)


def test_damaged_and_large_files(load, monkeypatch):
    whole = recorded()
    monkeypatch.setattr(edf, "MAX_BDF_BYTES", 100)
    for content, message in (
        (whole[:-1], "2 data records, and is cut short after 1"),
        (whole[:400], "cannot read"),
        (changed(whole, 252, b"9999"), "cannot read"),
        (b"(edif netlist)", "cannot read"),
        (recorded(is_bdf=True), "larger than"),
    ):
        with pytest.raises(Refusal, match=message):
            load("a.edf", content, column="0")
