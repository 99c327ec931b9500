"""The cell that a detector makes of I and Q."""

from ...golden.iq import Law
from ...golden.logic import Word, joined


def cell_of(data: Word, law: Law) -> Word:
    """From two signed numbers, I lowest. A logarithm is rounded as the model rounds it."""
    bits = 2 * law.width
    i, q = (part.resized(bits, signed=True) for part in data.lanes(law.width))
    power = (i * i + q * q)[:bits]
    if law.detector == "square":
        return power
    cell = power[:0]
    for bit in reversed(range(law.cell_width)):  # Each bit is set if the power reaches that cell.
        trial = joined([power.graph.constant(1), cell])
        if law.detector == "linear":
            least = (trial * trial) << 2 * bit
        else:
            cells = range(1 << bit, 1 << law.cell_width, 2 << bit)
            least = cell.select([power.graph.constant(_least_power(law, n)) for n in cells])
        cell = joined([power >= least, cell])
    return cell


def _least_power(law: Law, cell: int) -> int:
    """The least power whose cell is at least this, or one beyond all powers."""
    low, high = 0, 1 << 2 * law.width
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if law.of_power(middle) >= cell else (middle + 1, high)
    return low
