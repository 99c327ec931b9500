import importlib.util
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage, signal


def test_the_demo(tmp_path, capfd, monkeypatch):
    path = Path(__file__).parents[2] / "examples/demo.py"
    spec = importlib.util.spec_from_file_location("demo", path)
    demo = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(demo)
    measure = demo.measure

    def measure_the_smallest(folder):  # Placing all five would take over a minute.
        assert (folder / "demo.png").exists()
        monkeypatch.setattr(demo, "CASES", {"comparator": demo.CASES["comparator"]})
        return measure(folder)

    monkeypatch.setattr(demo, "measure", measure_the_smallest)
    names, folder = list(demo.CASES), tmp_path / "a folder"
    demo.main(folder)

    assert capfd.readouterr().out.count("matches the model, in ") == len(names)
    assert all("endmodule" in (folder / f"{name}.v").read_text() for name in names)
    membrane = np.load(folder / "membrane.npy")
    smooth = ndimage.median_filter(membrane, 63, mode="nearest")
    assert np.load(folder / "comparator_output.npy").tolist() == smooth.tolist()
    spikes, _ = signal.find_peaks(membrane, height=220, distance=50)
    found = np.flatnonzero(np.load(folder / "cfar_output.npy")["detect"])
    np.testing.assert_allclose(found, spikes, atol=2)
    assert Image.open(folder / "demo.png").width > 1000
    cells, _, clock = (folder / "demo.md").read_text().splitlines()[-1].split("|")[2:5]
    assert int(cells) > 50
    assert float(clock) > 50
