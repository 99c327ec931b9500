"""The tables that `make bench` measures. Each file in this folder lists its own as `TABLES`."""

import importlib
import pkgutil

from ..designs import Table


def _place(name: str) -> tuple[bool, bool, str]:
    """The page shows the median's tables first, and those common to all cores last."""
    return name.partition("_")[0] != "median", name == "common", name


TABLES: list[Table] = [
    table
    for name in sorted((module.name for module in pkgutil.iter_modules(__path__)), key=_place)
    for table in importlib.import_module(f"{__name__}.{name}").TABLES
]
