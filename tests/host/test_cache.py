import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from rankcore.golden import Refusal
from rankcore.host.cache import cached_folder


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RANKCORE_CACHE", str(tmp_path / "cache"))


def test_users_at_once_share_one_build():
    builds = []

    def build(folder):
        builds.append(folder)
        time.sleep(0.2)
        (folder / "result").write_text("done")

    with ThreadPoolExecutor(4) as pool:
        folders = list(pool.map(lambda _: cached_folder("test", ["key"], build), range(4)))
    assert len(builds) == 1 and [(f / "result").read_text() for f in folders] == ["done"] * 4


def test_a_failed_build_is_not_kept():
    def fail(folder):
        (folder / "half").touch()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cached_folder("test", ["key"], fail)
    assert not list(cached_folder("test", ["key"], lambda folder: None).iterdir())


def test_an_unusable_cache_is_refused(tmp_path):
    (tmp_path / "cache").touch()
    with pytest.raises(Refusal, match="set RANKCORE_CACHE"):
        cached_folder("test", ["key"], print)
