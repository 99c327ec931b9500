import struct
import wave

import numpy as np
import pytest
from scipy.io import wavfile

from rankcore.cli.files import read_recording, write_recording
from rankcore.golden.errors import Refusal


def save(path, samples, bits, channels=1):
    with wave.open(str(path), "wb") as sound:
        sound.setparams((channels, bits // 8, 22_050, 0, "NONE", ""))
        sound.writeframes(
            b"".join(v.to_bytes(bits // 8, "little", signed=bits > 8) for v in samples)
        )
    return path


@pytest.mark.parametrize("bits", [8, 16, 24, 32])
def test_integer_depths_come_back_byte_for_byte(tmp_path, bits):
    samples = [0, 255, 128, 1] if bits == 8 else [-(1 << bits - 1), (1 << bits - 1) - 1, -1, 5]
    source = save(tmp_path / "in.wav", samples, bits)
    recording = read_recording(source)
    assert (recording.values.tolist(), recording.sample_rate) == (samples, 22_050)
    write_recording(tmp_path / "out.wav", recording.values, recording)
    assert (tmp_path / "out.wav").read_bytes() == source.read_bytes()


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_floats(tmp_path, kind):
    samples = kind([0.5, -0.123, 1])
    wavfile.write(tmp_path / "in.wav", 8000, samples)
    recording = read_recording(tmp_path / "in.wav")
    write_recording(tmp_path / "out.wav", recording.values, recording)
    rate, written = wavfile.read(tmp_path / "out.wav")
    assert (rate, written.dtype, written.tolist()) == (8000, kind, samples.tolist())


def test_a_channel_must_be_picked(tmp_path):
    stereo = save(tmp_path / "in.wav", [1, -2, 3, -4], 24, channels=2)
    assert read_recording(stereo, "0").values.tolist() == [1, 3]
    assert read_recording(stereo, "Right").values.tolist() == [-2, -4]
    for column in (None, "2"):
        with pytest.raises(Refusal, match=r"--column.*0 'left', 1 'right'"):
            read_recording(stereo, column)


def test_other_integers_get_a_depth_that_holds_them(tmp_path):
    write_recording(tmp_path / "out.wav", np.array([40_000, -3]))
    assert read_recording(tmp_path / "out.wav").values.tolist() == [40_000, -3]
    with pytest.raises(Refusal, match="cannot hold"):
        write_recording(tmp_path / "out.wav", np.array([1 << 31]))


@pytest.mark.parametrize("length", [3, 12, 30, 44])
def test_a_cut_file_is_refused(tmp_path, length):
    path = save(tmp_path / "in.wav", [1, 2, 3], 16)
    path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(Refusal, match=r"in\.wav"):
        read_recording(path)


@pytest.mark.parametrize("lost", [4, 5])
def test_a_file_cut_in_its_data_gives_its_whole_samples_and_a_warning(tmp_path, lost):
    path = save(tmp_path / "in.wav", range(10), 16, channels=2)
    path.write_bytes(path.read_bytes()[:-lost])
    recording = read_recording(path, "right")
    assert recording.values.tolist() == [1, 3, 5, 7][: 8 - lost]
    assert "declares 5 samples" in recording.warnings[0]


@pytest.mark.parametrize("bits", [8, 24])
def test_data_of_odd_length_is_padded(tmp_path, bits):
    recording = read_recording(save(tmp_path / "in.wav", [1, 2, 3], bits))
    write_recording(tmp_path / "out.wav", recording.values, recording)
    data = (tmp_path / "out.wav").read_bytes()
    sizes = [int.from_bytes(data[start : start + 4], "little") for start in (4, 40)]
    assert (len(data) % 2, sizes) == (0, [len(data) - 8, 3 * bits // 8])
    again = read_recording(tmp_path / "out.wav")
    assert (again.values.tolist(), again.warnings) == ([1, 2, 3], ())


def by_hand(values, size=None, valid_bits=32):
    """A WAV file of 32-bit words with the extensible header, which declares the valid bits."""
    data = np.array(values, "<i4").tobytes()
    pcm = bytes.fromhex("0100000000001000800000aa00389b71")
    header = struct.pack("<HHIIHHHHI", 0xFFFE, 1, 8000, 32_000, 4, 32, 22, valid_bits, 0) + pcm
    body = b"WAVEfmt " + struct.pack("<I", 40) + header + b"data"
    body += struct.pack("<I", size or len(data)) + data
    return b"RIFF" + struct.pack("<I", size or len(body)) + body


@pytest.mark.parametrize("stray", [b"", b"\x01"])
def test_a_length_of_all_ones_is_unknown(tmp_path, stray):
    (tmp_path / "a.wav").write_bytes(by_hand([7, -1, 2], 2**32 - 1) + stray)
    recording = read_recording(tmp_path / "a.wav")
    assert (recording.values.tolist(), recording.warnings) == ([7, -1, 2], ())


def test_padding_stays_unless_valid_bits_are_asked_for(tmp_path):
    (path := tmp_path / "a.wav").write_bytes(by_hand([-256, 0x7FFFFF00], valid_bits=24))
    stored, valid = read_recording(path), read_recording(path, valid_bits=True)
    assert stored.values.tolist() == [-256, 0x7FFFFF00] and "--valid-bits" in stored.warnings[0]
    assert (valid.values.tolist(), valid.wav_bits, valid.warnings) == ([-1, 0x7FFFFF], 24, ())
    path.write_bytes(by_hand([257], valid_bits=24))
    with pytest.raises(Refusal, match="more than its 24 valid bits"):
        read_recording(path, valid_bits=True)
