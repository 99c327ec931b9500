"""What is claimed of the AXI4-Lite slave under `--registers`, for any lawful master."""

from collections.abc import Mapping
from typing import NamedTuple

from ...golden.configs.base import CoreConfig
from ...golden.logic import Machine, Time, Wires, Word, every, joined

PREFIX, WORD_BITS = "s_axil_", 32
REQUESTS = ("aw", "w", "ar")


class Registers(NamedTuple):
    written: Word  # All words of the map behind `commit`, the first lowest.
    committed: Word
    answering: Word  # Bit 0: a write awaits its response. Bit 1: a read does.
    read: Word  # What that read must give.
    waiting: (
        Word  # A bit for each of `REQUESTS`: it was offered in the clock before, and not taken.
    )
    overdue: Word  # As `answering`: such a request was not taken, though nothing stood in its way.
    lawful: Word  # The master has never withdrawn a request.


class Slave(Machine[Registers]):
    """Writes go to a copy of the settings, which a write to word 0 brings into effect."""

    def __init__(self, config: CoreConfig, ports: Mapping[str, Word]) -> None:
        names = [name for name in ports if name.startswith(PREFIX)]
        self._pins = {name.removeprefix(PREFIX): Wires(ports[name].bits) for name in names}
        self._places, self._size, self._mask, nominal = {}, 0, 0, 0
        for setting in config.run_time_settings:
            self._places[setting.port] = slice(self._size, self._size + setting.width)
            self._mask |= (1 << setting.width) - 1 << self._size
            nominal |= setting.nominal << self._size
            self._size += -(-setting.width // WORD_BITS) * WORD_BITS
        words = (1 << self._size) - 1, nominal
        super().__init__(
            Registers,
            written=words,
            committed=words,
            answering=(3, 0),
            read=((1 << WORD_BITS) - 1, 0),
            waiting=(7, 0),
            overdue=(3, 0),
            lawful=(1, 1),
        )

    def settings(self, t: Time) -> dict[str, Word]:
        """What stands in for each `cfg_` port."""
        return {port: self.at(t).committed[bits] for port, bits in self._places.items()}

    def rules(self, t: Time) -> Word:
        """Each request is taken within two clocks, and is answered once, at once and with OKAY."""
        now, pin = self.at(t), self._read(t)
        writes, reads = (pin[f"{n}valid"] & pin[f"{n}ready"] for n in ("aw", "ar"))
        rules = [
            writes == (pin["wvalid"] & pin["wready"]),
            joined([pin["bvalid"], pin["rvalid"]]) == now.answering,
            (joined([writes, reads]) & now.answering) == 0,
            (self._passed_over(t) & now.overdue) == 0,
            pin["bvalid"].implies(pin["bresp"] == 0),
            pin["rvalid"].implies((pin["rresp"] == 0) & (pin["rdata"] == now.read)),
        ]
        return self.lawful(t).implies(every(rules))

    def lawful(self, t: Time) -> Word:
        now, pin = self.at(t), self._read(t)
        return now.lawful & ((now.waiting & ~joined(pin[f"{n}valid"] for n in REQUESTS)) == 0)

    def following(self, t: Time) -> Registers:
        now, pin = self.at(t), self._read(t)
        writes, reads = (pin[f"{n}valid"] & pin[f"{n}ready"] for n in ("aw", "ar"))
        target, source = pin["awaddr"][2:], pin["araddr"][2:]  # Addresses count bytes.
        words, read = [], t.graph.constant(0)
        for number, word in enumerate(now.written.lanes(WORD_BITS), 1):
            read = (source == number).choose(word, read)
            lanes = zip(pin["wstrb"], pin["wdata"].lanes(8), word.lanes(8), strict=True)
            words += [(writes & (target == number) & on).choose(a, b) for on, a, b in lanes]
        commits = writes & (target == 0) & pin["wstrb"].any()
        answered = joined([pin["bready"], pin["rready"]])
        return Registers(
            written=joined(words) & self._mask,
            committed=commits.choose(now.written, now.committed),
            answering=joined([writes, reads]) | now.answering & ~answered,
            read=reads.choose(read, now.read),
            waiting=joined(pin[f"{n}valid"] & ~pin[f"{n}ready"] for n in REQUESTS),
            overdue=self._passed_over(t),
            lawful=self.lawful(t),
        )

    def _passed_over(self, t: Time) -> Word:
        pin = self._read(t)
        write = pin["awvalid"] & pin["wvalid"] & ~pin["awready"]
        return joined([write, pin["arvalid"] & ~pin["arready"]]) & ~self.at(t).answering

    def _read(self, t: Time) -> dict[str, Word]:
        return {name: t[wires] for name, wires in self._pins.items()}
