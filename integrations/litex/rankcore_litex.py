"""A rankcore core as a LiteX module, with stream endpoints and its settings as CSRs."""

from pathlib import Path
from typing import Any

from litex.gen import LiteXModule
from litex.soc.interconnect import stream
from litex.soc.interconnect.csr import CSRStorage
from migen import Cat, ClockSignal, If, Instance, ResetSignal, Signal

from rankcore.cli.cores import generate
from rankcore.golden import Refusal
from rankcore.golden.configs.base import CoreConfig
from rankcore.golden.configs.settings import SETTING_MEANINGS
from rankcore.golden.ports import Stream
from rankcore.host.files import write_texts


class RankCore(LiteXModule):  # type: ignore[misc]  # LiteX has no types.
    """The generated Verilog of any configuration, in the `sys` clock domain.

    The endpoints `sink` and `source` carry `data`, without padding, and `user_NAME` for each field
    of `tuser`. Each run-time setting is a `CSRStorage` of its name, which resets to what the
    options say. The Verilog is written and added to the platform when the SoC is finalized.
    """

    def __init__(self, platform: Any, config: CoreConfig) -> None:
        if not config.framed:
            raise Refusal('a LiteX stream may stall, and a bare core cannot: use interface="axis"')
        if config.registers:
            raise Refusal("under LiteX the settings are CSRs: drop registers=True")
        self._platform, self._design = platform, generate(config)
        self.manifest = self._design.manifest()
        self.sink = stream.Endpoint(_layout(config.ports.input), name="sink")
        self.source = stream.Endpoint(_layout(config.ports.output), name="source")

        wires = {"aclk": ClockSignal(), "aresetn": ~ResetSignal()}
        for setting in config.run_time_settings:
            csr = CSRStorage(
                setting.width,
                reset=setting.nominal,
                atomic_write=True,  # A frame must not start with half of a wide value.
                name=setting.name,
                description=SETTING_MEANINGS.get(setting.name),
            )
            setattr(self, setting.name, csr)
            wires[setting.port] = csr.storage
        wires |= self._wires("s_axis_t", self.sink, config.ports.input)
        wires |= self._wires("m_axis_t", self.source, config.ports.output)
        ports = self._design.ports.items()
        connections = {f"{port.direction[0]}_{name}": wires[name] for name, port in ports}
        self.specials += Instance(self._design.top, **connections)

        # AXI4-Stream marks only the end of a packet.
        after_last = Signal(reset=1, name="after_last")
        self.sync += If(self.source.valid & self.source.ready, after_last.eq(self.source.last))
        self.comb += self.source.first.eq(after_last)

    def do_finalize(self) -> None:
        folder = Path(self._platform.output_dir or "build").absolute() / "rankcore"
        path, verilog = folder / f"{self._design.top}.v", self._design.verilog
        is_added = any(Path(source[0]) == path for source in self._platform.sources)
        if is_added and path.read_text(encoding="utf-8") != verilog:
            raise Refusal(f"two different cores are named {self._design.top}: rename one")
        write_texts({path: verilog})
        self._platform.add_source(str(path))

    def _wires(self, prefix: str, endpoint: Any, declared: Stream) -> dict[str, Any]:
        """What each AXI4-Stream port with this prefix connects to."""
        padded = Signal(declared.data_port_width(framed=True), name=f"{prefix}data")
        used = Cat(padded[low : low + width] for low, width in declared.data_pieces(framed=True))
        self.comb += used.eq(endpoint.data) if endpoint is self.sink else endpoint.data.eq(used)
        wires = {"valid": endpoint.valid, "ready": endpoint.ready, "last": endpoint.last}
        user = Cat(getattr(endpoint, name) for name, _ in _layout(declared)[1:])
        wires |= {"data": padded, "user": user}
        return {prefix + name: wire for name, wire in wires.items()}


def _layout(declared: Stream) -> list[tuple[str, int]]:
    """Flat, since `connect` cannot omit a record. The prefix avoids LiteX's own name `payload`."""
    user = [(f"user_{field.name}", field.width) for field in declared.user]
    return [("data", declared.data_bits), *user]
