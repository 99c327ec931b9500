"""Wires for the signals that are gathered from many cells, such as one sign from each of a row.

To the netlist such a signal is only a list of bits, and each of its readers would spell that list
out. Here it becomes a cell of the kind `bus`, and its readers take their bits from that.
"""

from .netlist import INTERNAL, PORT, SOURCES, Bit, Bits, Cell, Label, Netlist, runs

FEWEST_PICKED_BITS = 4  # A shorter list of single bits is easier to read than one more name.


def gather_buses(netlist: Netlist, roots: Bits) -> None:
    """Add the buses, and change their readers in place. No bit changes its value."""
    gatherer = _Gatherer(netlist, roots)
    labels = [label for label in netlist.labels if label.rank[0] in (INTERNAL, PORT)]
    for label in sorted(labels, key=lambda label: label.rank):
        gatherer.gather(label)


class _Gatherer:
    def __init__(self, netlist: Netlist, roots: Bits) -> None:
        self._netlist = netlist
        self._readers: dict[Cell, list[Cell]] = {cell: [] for cell in netlist.cone(roots)}
        for cell in self._readers:
            read = [bit for operand in cell.operands for bit in operand if bit > 1]
            for driver in dict.fromkeys(map(netlist.driver.__getitem__, read)):
                self._readers[driver].append(cell)
        self._named: set[Cell] = set()
        for label in netlist.labels:
            bits = netlist.resolve(label.bits)
            drivers = {netlist.driver[bit] for bit in bits if bit > 1} & self._readers.keys()
            if len(drivers) == 1:
                self._named |= {cell for cell in drivers if set(cell.out) <= set(bits)}
        self._gathered: set[Bit] = set()

    def gather(self, label: Label) -> None:
        netlist = self._netlist
        bits = netlist.resolve(label.bits)
        live = [n for n, bit in enumerate(bits) if bit > 1 and netlist.driver[bit] in self._readers]
        if not live:
            return
        start, end = live[0], live[-1] + 1
        if sum(bit > 1 for bit in bits[start:end]) > len(live):
            return  # A bit in the middle has been dropped.
        if not (pieces := self._pieces(bits[start:end])):
            return
        bus = Cell("bus", (bits[start:end],), (), netlist.new_bits(end - start), label.scope)
        netlist.add(bus)
        netlist.labels.append(label._replace(bits=bits[:start] + bus.out + bits[end:]))
        self._gathered.update(pieces)
        # A cell that helps to compute the bus keeps its operands, or there would be a loop.
        feeding = set(netlist.cone(bus.lanes[0], lambda cell: cell.kind not in SOURCES))
        drivers = {netlist.driver[bit] for bit in pieces}
        for reader in {reader for driver in drivers for reader in self._readers[driver]} - feeding:
            reader.lanes = tuple(self._through(bus, pieces, bits) for bits in reader.lanes)
            reader.shared = tuple(self._through(bus, pieces, bits) for bits in reader.shared)

    def _pieces(self, bits: Bits) -> dict[Bit, int]:
        """The place of each bit that reads better by the bus's name. Empty if too few do."""
        nameless: dict[Bit, int] = {}  # The outputs of gates that have no name of their own.
        picked: dict[Bit, int] = {}  # Single bits of wider cells.
        found, at = runs(self._netlist, bits), 0
        for cell, _, count, repeats in found:
            places = {bit: n for n, bit in enumerate(bits[at : at + count], at)}
            at += count * repeats
            if cell is None or repeats > 1 or not self._gathered.isdisjoint(places):
                continue
            if count == len(cell.out) and self._is_nameless(cell):
                nameless |= places
            elif count == 1 < len(cell.out):
                picked |= places
        if len({run[0] for run in found} - {None}) < 2:
            return {}
        return nameless | picked if len(picked) >= FEWEST_PICKED_BITS else nameless

    def _is_nameless(self, cell: Cell) -> bool:
        if cell.kind in SOURCES or cell in self._named:
            return False
        # The inverse of one variable is printed as `~name`, which needs no better name.
        return cell.kind != "~" or len(runs(self._netlist, cell.lanes[0])) > 1

    def _through(self, bus: Cell, pieces: dict[Bit, int], operand: Bits) -> Bits:
        """The operand with the bus's bits in place of the pieces, and of their equal neighbours."""
        places: dict[int, int] = {}  # From those in the operand to those in the bus.
        (gathered,), at = bus.lanes, 0
        for _, _, count, repeats in runs(self._netlist, operand):
            if all(bit in pieces for bit in operand[at : at + count]):
                places |= {n: pieces[operand[n]] for n in range(at, at + count * repeats)}
            at += count * repeats
        for step, order in ((1, range(len(operand))), (-1, range(len(operand) - 1, -1, -1))):
            for n in order:
                place = places.get(n - step, -2) + step
                if n not in places and 0 <= place < len(gathered) and gathered[place] == operand[n]:
                    places[n] = place
        return tuple(bus.out[places[n]] if n in places else bit for n, bit in enumerate(operand))
