"""Files that appear whole or not at all."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from ..golden.errors import Refusal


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

    A draft keeps its path's suffix.
    """
    # Writing through a link keeps the link.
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
    finally:
        for draft in drafts:
            with contextlib.suppress(OSError):
                draft.unlink()


def write_texts(texts: dict[Path, str]) -> None:
    """Write several text files together, as UTF-8 with Unix line ends."""
    with replacing(*texts) as drafts:
        for draft, text in zip(drafts, texts.values(), strict=True):
            draft.write_text(text, encoding="utf-8", newline="\n")


def _move_into_place(draft: Path, target: Path) -> None:
    if target.exists() and not target.is_file():  # A device or a pipe must not be replaced.
        target.write_bytes(draft.read_bytes())
        return
    if target.exists():
        shutil.copymode(target, draft)
    draft.replace(target)
