"""Rank engines: interchangeable ways to rank a sliding window."""

import importlib
import pkgutil

from ...golden.engines import RankSpec, form_of
from .base import ENGINES, RankEngine

# Each engine enters itself in ENGINES as its module is imported.
for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")


def make_engine(arch: str, spec: RankSpec) -> RankEngine:
    """The engine of this name, which `golden.engines.choose_engine` has allowed."""
    return ENGINES[form_of(arch, spec)](spec)
