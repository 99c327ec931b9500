import runpy
from pathlib import Path

import numpy as np
import pytest
from litex.build.generic_platform import GenericPlatform, Pins, Subsignal
from litex.soc.integration.export import get_csr_csv
from litex.soc.integration.soc_core import SoCMini
from litex.soc.interconnect import stream, wishbone
from migen import Cat, ClockDomain

from rankcore.cli.cores import CORES
from rankcore.golden import (
    Cfar2dConfig,
    CfarConfig,
    HampelConfig,
    MedianConfig,
    Refusal,
    SorterConfig,
)
from rankcore.host.process import run_tool
from rankcore.tb.samples import draw
from rankcore.tb.stimulus import Frame

HERE = Path(__file__).parent
RankCore = runpy.run_path(str(HERE.parents[1] / "integrations/litex/rankcore_litex.py"))["RankCore"]

STREAM_PINS = {"valid": 1, "ready": 1, "first": 1, "last": 1, "data": 128, "user": 128}


def platform_in(folder):
    pins = [
        (side, 0, *(Subsignal(name, Pins(width)) for name, width in STREAM_PINS.items()))
        for side in "io"
    ]
    platform = GenericPlatform("none", [("sys_clk", 0, Pins(1)), ("sys_rst", 0, Pins(1)), *pins])
    platform.output_dir = str(folder)
    return platform


class System(SoCMini):
    """Pins, the core, a FIFO and pins again. The bench is the master of the bus."""

    def __init__(self, platform, config):
        self.cd_sys = ClockDomain("sys")
        super().__init__(platform, 100_000_000)
        self.comb += self.cd_sys.clk.eq(platform.request("sys_clk"))
        self.comb += self.cd_sys.rst.eq(platform.request("sys_rst"))
        master = wishbone.Interface(data_width=32, adr_width=30)
        self.bus.add_master("bench", master)
        platform.add_extension(master.get_ios("bus"))
        self.comb += master.connect_to_pads(platform.request("bus"), mode="slave")

        self.core = RankCore(platform, config)
        self.fifo = stream.SyncFIFO(self.core.source.description, 2)
        self.comb += self.core.source.connect(self.fifo.sink)
        i, o, sink, source = (
            platform.request("i"),
            platform.request("o"),
            self.core.sink,
            self.fifo.source,
        )
        self.comb += [getattr(sink, n).eq(getattr(i, n)) for n in ("valid", "last", "data")]
        self.comb += [
            getattr(o, n).eq(getattr(source, n)) for n in ("valid", "first", "last", "data")
        ]
        self.comb += [i.ready.eq(sink.ready), source.ready.eq(o.ready)]
        if fields := config.ports.input.user_fields:
            self.comb += Cat(getattr(sink, f"user_{name}") for name in fields).eq(i.user)
        fields = config.ports.output.user_fields
        self.comb += o.user.eq(Cat(*(getattr(source, f"user_{name}") for name in fields), 0))


def csr_addresses(system):
    """The byte address of each word of each CSR, the most significant first."""
    rows = (line.split(",") for line in get_csr_csv(system.csr_regions).splitlines())
    return {
        row[1]: [int(row[2], 16) + 4 * word for word in range(int(row[3]))]
        for row in rows
        if row[0] == "csr_register"
    }


@pytest.mark.parametrize(
    ("config", "shape", "settings"),
    [
        (
            MedianConfig(window=5, width=5, signed=True, runtime=True),
            12,
            {"cfg_window": 3, "cfg_rank": 0},
        ),
        (SorterConfig(depth=4, width=9, payload=3), 4, {}),
        (CfarConfig(train=1, guard=0, width=3, scale=1, iq=True), 8, {}),
        (
            CfarConfig(train=1, guard=0, width=36, detector="log", scale=1, runtime=True),
            12,
            {"cfg_scale": 2**34 + 1},
        ),
        (
            Cfar2dConfig(train="1", guard="0", method="ca", width=3, line_width=4, scale=1),
            (3, 4),
            {},
        ),
    ],
    ids=lambda value: getattr(value, "core", ""),
)
def test_a_system_gives_the_models_words(config, shape, settings, tmp_path):
    """One frame at the CSRs' reset values, and one after the bus has written them."""
    platform = platform_in(tmp_path)
    system = System(platform, config)
    system.finalize()
    verilog = platform.get_verilog(system, name="system", regular_comb=False)
    (tmp_path / "system.v").write_text(str(verilog))

    rng, stimulus = np.random.default_rng(0), CORES[config.core].stimulus(config)
    held = {setting.port: setting.nominal for setting in config.run_time_settings}
    steps, expected = [], []
    for chosen in ({}, settings):
        payloads = rng.integers(8, size=shape, dtype=np.uint64)
        samples = draw(rng, config, shape)
        if getattr(config, "iq", False):  # Both parts are signed, and each has its own padding.
            samples = rng.integers(-4, 4, shape) + 1j * rng.integers(-4, 4, shape)
        frame = stimulus.transaction(Frame(samples, chosen, payloads))
        for port in held:
            if (value := int(frame.inputs[port][0])) != held[port]:
                addresses = csr_addresses(system)[port.replace("cfg", "core")]
                words = np.frombuffer(value.to_bytes(4 * len(addresses)), ">u4")
                steps += [
                    f"write(32'd{a}, 32'd{w});" for a, w in zip(addresses, words, strict=True)
                ]
                held[port] = value
        steps += [
            f"send({last}, 128'd{data}, {user});" for last, data, user in words_of(frame.inputs)
        ]
        expected += words_of(frame.expected)
        steps.append(f"await_outputs({len(expected)});")
    (tmp_path / "steps.vh").write_text("\n".join([*steps, ""]))

    sources = [HERE / "litex_bench.v", "system.v", *(source[0] for source in platform.sources)]
    run_tool(["iverilog", "-g2005", *sources], tmp_path)
    lines = run_tool(["vvp", "-n", "a.out"], tmp_path).stdout.splitlines()
    firsts = [1, *(last for last, _, _ in expected[:-1])]
    assert lines == [
        " ".join(map(str, (f, *word))) for f, word in zip(firsts, expected, strict=True)
    ]


def words_of(beats):
    user = beats.get("user", np.zeros_like(beats["data"]))
    return list(zip(beats["last"].tolist(), beats["data"].tolist(), user.tolist(), strict=True))


@pytest.mark.parametrize(
    ("options", "remedy"),
    [({"interface": "valid"}, "axis"), ({"runtime": True, "registers": True}, "drop registers")],
)
def test_what_litex_has_no_use_for_is_refused(options, remedy, tmp_path):
    with pytest.raises(Refusal, match=remedy):
        RankCore(platform_in(tmp_path), MedianConfig(**options))


def test_a_field_of_user_can_be_left_out_of_a_connection(tmp_path):
    source = RankCore(platform_in(tmp_path), HampelConfig(window=3, width=1)).source
    plain = stream.Endpoint([("data", 1)])
    assert len(source.connect(plain, omit={"user_outlier"})) == len(plain.connect(plain))


def test_twins_share_a_file_and_different_cores_of_one_name_are_refused(tmp_path):
    platform = platform_in(tmp_path)
    for _ in range(2):
        RankCore(platform, MedianConfig(width=1, name="same")).finalize()
    assert len(platform.sources) == 1
    with pytest.raises(Refusal, match="two different cores are named same"):
        RankCore(platform, MedianConfig(width=2, name="same")).finalize()
