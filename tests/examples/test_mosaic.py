import re
import runpy
from pathlib import Path

from PIL import Image
from skimage import data


def test_defects_are_mended_and_few_good_pixels_change(tmp_path, capsys):
    Image.fromarray(data.astronaut()[80:141, 180:261]).save(tmp_path / "photograph.png")
    example = runpy.run_path(Path(__file__).parents[2] / "examples/mosaic.py")
    example["main"](tmp_path, tmp_path / "photograph.png")
    printed = capsys.readouterr().out.replace(",", "")
    visible = int(printed.split()[0])
    plain, picky = (map(int, row) for row in re.findall(r"(\d+) of them.* (\d+) of (\d+)", printed))
    (_, blurred, good), (mended, touched, _) = plain, picky
    assert visible > 5 and mended > visible / 2
    assert touched < good / 100 and blurred > good / 2
    assert (tmp_path / "mosaic.png").stat().st_size > 10_000
