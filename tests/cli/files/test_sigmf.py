import json
import tarfile

import numpy as np
import pytest

from rankcore.cli.files import read_recording
from rankcore.golden.errors import Refusal

IQ = np.array([3, -4, -32768, -32768], "<i2").tobytes()


def sigmf(save, datatype, captures=(), **settings):
    core = {f"core:{key}": value for key, value in {"datatype": datatype, **settings}.items()}
    meta = json.dumps({"global": core, "captures": list(captures)})
    return save("a.sigmf-meta", meta), save("a.sigmf-data", IQ)


def test_sigmf_by_either_file_or_as_an_archive(save, tmp_path):
    pair = sigmf(save, "ci16_le", sample_rate=2e6)
    with tarfile.open(tmp_path / "a.sigmf", "w") as archive:
        for path in pair:
            archive.add(path, f"a/{path.name}")
            archive.add(path, f"a/._{path.name}")
    for path in (*pair, tmp_path / "a.sigmf"):
        recording = read_recording(path, part="power")
        assert (recording.values.tolist(), recording.sample_rate) == ([25, 2**31], 2e6)


def test_sigmf_channels_and_refusals(save):
    meta, data = sigmf(save, "ri16_le", num_channels=2)
    assert read_recording(meta, "1").values.tolist() == [-4, -32768]
    sigmf(save, "ri16_le", [{}, {"core:header_bytes": 4}])
    with pytest.raises(Refusal, match="headers among"):
        read_recording(meta)
    meta.write_text("{}")
    with pytest.raises(Refusal, match="as SigMF"):
        read_recording(data)
    meta.unlink()
    with pytest.raises(Refusal, match=r"cannot read .*a\.sigmf-meta"):
        read_recording(data)


def test_a_byte_order_on_a_type_of_one_byte(save):
    assert read_recording(sigmf(save, "ci8_le")[0], part="real").values.tolist() == [3, -4, 0, 0]


def test_a_named_dataset_with_a_header_and_a_trailer(save):
    save("other.bin", b"head\x05\xfa!")
    meta, _ = sigmf(save, "ri8", [{"core:header_bytes": 4}], dataset="other.bin", trailing_bytes=1)
    assert read_recording(meta).values.tolist() == [5, -6]
    for settings, message in (
        ({"dataset": "../other.bin"}, "same folder"),
        ({"dataset": "gone.bin"}, "cannot read .*gone.bin"),
        ({"trailing_bytes": 99}, "do not fit"),
    ):
        with pytest.raises(Refusal, match=message):
            read_recording(sigmf(save, "ri8", **settings)[0])
