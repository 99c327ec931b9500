"""The choice between the two kernels that select a rank."""

from ...golden.families import Family
from ...golden.footprints import Footprint
from .networks import NetworkSelection
from .radix import RadixSelection


def choose_selection(
    footprint: Footprint, rank: int, width: int, pixels: int, family: Family
) -> NetworkSelection | RadixSelection:
    """The smaller kernel for the pixel of `rank`, counted from 0, under `footprint`."""
    radix = RadixSelection(footprint, rank, width, pixels, family)
    if not NetworkSelection.suits(footprint, rank):
        return radix
    network = NetworkSelection(footprint, rank, width, pixels, family)
    if network.cells > radix.cells:
        return radix
    if not network.is_correct():
        raise AssertionError("a selection network failed its 0-1 check")
    return network
