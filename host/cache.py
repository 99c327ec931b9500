"""A cache on disk that several commands can share at once."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import platformdirs
from filelock import FileLock

from ..golden.errors import Refusal


def cache_root() -> Path:
    """`$RANKCORE_CACHE`, or the user's cache folder. It is safe to delete."""
    return Path(os.environ.get("RANKCORE_CACHE") or platformdirs.user_cache_path("rankcore"))


def cache_entry(kind: str, key: list[str]) -> Path:
    """Where `cached_folder` keeps its folder for this key, once it is built."""
    digest = hashlib.sha256("\0".join(key).encode()).hexdigest()[:32]
    return cache_root().absolute() / kind / digest


def cached_folder(kind: str, key: list[str], build: Callable[[Path], None]) -> Path:
    """The folder that `build` fills for this key. It runs once, and a failed run leaves nothing."""
    folder = cache_entry(kind, key)
    if folder.is_dir():
        return folder
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(prefix="draft-", dir=folder.parent))
    except OSError as error:
        raise Refusal(
            f"cannot write the cache in {cache_root()}: set RANKCORE_CACHE to a writable folder"
        ) from error
    try:
        with FileLock(folder.with_suffix(".lock")):
            if not folder.is_dir():
                build(draft)
                draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return folder
