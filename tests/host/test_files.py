import errno

import pytest

from rankcore.golden import Refusal
from rankcore.host.files import replacing, write_texts


def test_an_interruption_leaves_old_files_and_no_drafts(tmp_path):
    old, new = tmp_path / "old.v", tmp_path / "new.json"
    old.write_text("precious")
    with pytest.raises(KeyboardInterrupt), replacing(old, new) as drafts:
        drafts[0].write_text("half")
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "precious"


def test_one_bad_path_stops_all(tmp_path):
    (tmp_path / "b").mkdir()
    with pytest.raises(Refusal, match="is a folder"):
        write_texts({tmp_path / "a": "text", tmp_path / "b": "text"})
    assert list(tmp_path.iterdir()) == [tmp_path / "b"]


def test_links_and_modes_are_kept_and_folders_made(tmp_path):
    real, link, deep = tmp_path / "real", tmp_path / "link", tmp_path / "x" / "é y" / "z"
    real.touch(0o640)
    link.symlink_to(real)
    write_texts({link: "new", deep: "deep"})
    assert link.is_symlink() and real.read_text() == "new" and deep.read_text() == "deep"
    assert real.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("error", [(errno.EFBIG, "File too large"), ("9 requested and 1 written",)])
def test_a_write_without_room_names_the_users_file(tmp_path, error):
    first, second = tmp_path / "a.csv", tmp_path / "b.png"
    with pytest.raises(OSError) as raised, replacing(first, second) as drafts:
        with replacing(drafts[1]) as (inner,):  # As when a command hands a draft to a writer.
            inner.write_text("half")
            raise OSError(*error)
    assert raised.value.filename == str(second) and error[-1] in raised.value.strerror
    assert not list(tmp_path.iterdir())
