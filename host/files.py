"""Files that appear whole or not at all."""

import contextlib
import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from ..golden.errors import Refusal

#: How a write fails when there is no room. NumPy reports a short write with no number at all.
_NO_ROOM = (errno.EFBIG, errno.ENOSPC, errno.EDQUOT, None)


def check_writable(path: Path) -> None:
    """Refuse now, before any long work, an output that could not be written."""
    if path.is_dir():
        raise Refusal(f"{path} is a folder: give a file name")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK | os.X_OK):
        raise Refusal(f"cannot write {path}: {folder} is not a writable folder; choose another")


@contextlib.contextmanager
def replacing(*paths: Path) -> Iterator[list[Path]]:
    """Yield a draft for each path, and move them all into place if the block succeeds.

    A draft keeps its path's suffix. An error in writing a draft names the path, not the draft.
    """
    # A link is followed, so that the file it points to is replaced and the link stays.
    targets = [path.resolve() if path.is_symlink() else path for path in paths]
    drafts = [
        target.with_name(f".draft-{secrets.token_hex(6)}{path.suffix}")
        for path, target in zip(paths, targets, strict=True)
    ]
    try:
        for target, draft in zip(targets, drafts, strict=True):
            check_writable(target)
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                draft.touch()
            except OSError as error:
                raise Refusal(f"cannot write {target}: {error.strerror}; choose another") from error
        yield drafts
        for target, draft in zip(targets, drafts, strict=True):
            _move_into_place(draft, target)
    except OSError as error:
        _name_the_path(error, dict(zip(drafts, paths, strict=True)))
        raise
    finally:
        for draft in drafts:
            with contextlib.suppress(OSError):
                draft.unlink()


def write_texts(texts: dict[Path, str]) -> None:
    """Write several text files together, as UTF-8 with Unix line ends."""
    with replacing(*texts) as drafts:
        for draft, text in zip(drafts, texts.values(), strict=True):
            draft.write_text(text, encoding="utf-8", newline="\n")


def _name_the_path(error: OSError, paths: dict[Path, Path]) -> None:
    """Give the error the path whose draft failed. `paths` has the path of each draft.

    The system names no file when a write finds no room. It was then the draft written last.
    """
    if error.filename is None and error.errno in _NO_ROOM and type(error) is OSError:
        written = {draft: draft.stat() for draft in paths if draft.exists()}
        order = {draft: (info.st_size > 0, info.st_mtime_ns) for draft, info in written.items()}
        error.strerror = error.strerror or f"no room to write it ({error})"
        error.filename = max(order, key=order.__getitem__, default=None)
    for draft, path in paths.items():
        if str(error.filename) == str(draft):
            error.filename = str(path)


def _move_into_place(draft: Path, target: Path) -> None:
    if target.exists() and not target.is_file():  # A device or a pipe must not be replaced.
        try:
            target.write_bytes(draft.read_bytes())
        except OSError as error:
            error.filename = str(draft)
            raise
        return
    if target.exists():
        shutil.copymode(target, draft)
    draft.replace(target)
