import re
import runpy
from pathlib import Path

from PIL import Image
from skimage import data


def test_the_noise_goes(tmp_path, capsys):
    Image.fromarray(data.camera()[100:160, 180:260]).save(tmp_path / "photograph.png")
    example = runpy.run_path(Path(__file__).parents[2] / "examples/denoise.py")
    example["main"](tmp_path, tmp_path / "photograph.png")
    before, after = map(float, re.findall(r"([\d.]+) dB", capsys.readouterr().out))
    assert after > before + 10
    assert (tmp_path / "denoise.png").stat().st_size > 10_000
