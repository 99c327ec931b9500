"""From the core's input to steps of the window."""

from dataclasses import replace

from amaranth import Value

from ...golden.configs.cfar import CfarConfig
from ..base.stage import Fields, Stage
from ..stages.iq import iq_to_cell
from ..stages.order import to_keys
from ..stages.paced import PacedPipeline, Throttle
from .framing import BeforeReplay, Flush, Framing, Gapless, Replay
from .window import Window


class Entry:
    """The `stages` that keep the pace, frame the input, and make cells of I and Q.

    The cells are made behind the framing, where nothing stalls. Under `wrap` they are made before
    it, because a cell takes less RAM than I and Q, and the replay needs the cells' slope.
    """

    def __init__(self, config: CfarConfig, window: Window) -> None:
        bits, pace = config.ports.input.data_bits, window.pace
        self.takes: Fields = {"data": bits} | ({"last": 1} if config.framed else {})
        paced = pace > 1 or (config.interval is not None and not config.framed)
        throttle = Throttle(self.takes, pace, bare=not config.framed) if paced else None
        cells = iq_to_cell(config.law, config.chip, pace) if config.iq else None
        encode = None if cells else to_keys(config.ports.input)
        self.framing: Framing
        self.stages: dict[str, Stage | None]
        #: Under `wrap`, high until a frame's first word has been taken: when to read the settings.
        self.reading: Value

        if config.edge == "wrap":
            self.framing = replay = Replay(window, config.max_frame)
            self.reading = replay.reading
        else:
            words = replace(window, width=bits)
            self.framing = Gapless(words) if config.back_to_back else Flush(words, config.framed)
        self.gives: Fields = {**self.framing.gives, "data": window.width}
        if cells and config.edge == "wrap":
            row = PacedPipeline(pace, self.takes, list(self.takes), throttle=throttle, iq=cells)
            before = BeforeReplay(row, replay)
            self.reading, self.stages = before.reading, {"cells": before, "framing": replay}
        else:
            self.stages = {
                "throttle": throttle,
                "encode": encode,
                "framing": self.framing,
                "iq": cells,
            }
