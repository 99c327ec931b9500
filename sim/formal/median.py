"""The claim about the running rank-order filter."""

from collections.abc import Sequence

import numpy as np
from amaranth import Const

from ...golden.configs.median import MedianConfig
from ...golden.windows import extend
from .claim import Expression, Fields
from .sliding import Case, Sizes, SlidingClaim


class MedianClaim(SlidingClaim[MedianConfig]):
    def __init__(self, config: MedianConfig) -> None:
        super().__init__(config)
        window = config.window
        # A window that trails its input is complete when the input comes.
        self.trailing = not config.framed or config.border == "valid"
        if config.block != "off":
            self.period = window
            self.before = (2 if config.block == "linear" else 1) * window - 1
            self.after = {"decimate": 0, "hold": window - 1, "linear": 2 * window - 1}[config.block]
        elif self.trailing:
            self.before, self.after = window - 1, 0
        else:
            self.before = self.after = window - 1 if config.border == "hold" else window // 2
        self.after = max(self.after, int(config.framed))  # To know whether the frame ends.
        self.horizon = self.before
        what = (
            "right for its blocks' medians"
            if config.block != "off"
            else "the sample of the right rank"
        )
        self.statement = (
            f"each output is {what}, by counting, "
            + ("with tlast in place, in frames of any length" if config.framed else "for ever")
            + (", for all settings in range" if config.runtime else "")
        )

    def sizes(self) -> dict[str, Sequence[int]]:
        return {"cfg_window": range(1, self.config.window + 1)} if self.config.runtime else {}

    def allows(self, offered: Fields, settings: Fields) -> Expression:
        return settings["cfg_rank"] < settings["cfg_window"] if self.config.runtime else 1

    def yields(self, position: int, sizes: Sizes, last: bool) -> bool:
        window = sizes.get("cfg_window", self.config.window)
        if self.config.block != "off":
            return self.config.block != "decimate" or last or position == window - 1
        return not self.trailing or position >= window - 1

    def accepts(self, case: Case, result: Fields) -> Expression:
        frame = [self.samples(record)[0] for record in case.frame]
        output = self.samples(result["data"])[0]
        if self.config.block != "off":
            right = output == self._block_filter(frame, case.at)
        elif (members := self._window(frame, case)) is None:
            right = output == frame[case.at]
        elif self.config.even == "mean":
            right = output == self._median(members)
        else:
            right = self.counters.has_rank(output, members, self._rank(len(members), case.settings))
        return (
            right & (result["last"] == (case.at == len(frame) - 1)) if "last" in result else right
        )

    def _window(self, frame: list[Expression], case: Case) -> list[Expression] | None:
        """The samples that are ranked, or None if the input passes."""
        config, at = self.config, case.at
        window = case.sizes.get("cfg_window", config.window)
        start = at - (window - 1 if self.trailing else window // 2)
        if config.border == "hold" and len(frame) >= window:
            start = min(max(start, 0), len(frame) - window)
        present = frame[max(start, 0) : start + window]
        if len(present) == window or config.border == "shrink":
            return present
        if config.border in ("pass", "hold"):
            return None
        indices = extend(np.arange(len(frame)), window, config.border, -1)[window + start :][
            :window
        ]
        return [frame[index] if index >= 0 else Const(config.cval) for index in indices]

    def _rank(self, count: int, settings: Fields) -> Expression:
        if self.config.median_only:
            return (count - 1) // 2 if self.config.even == "lower" else count // 2
        return settings.get("cfg_rank", self.config.rank_index)

    def _median(self, members: list[Expression]) -> Expression:
        if self.config.even != "mean":
            return self.counters.of_rank(members, self.config.rank_index)
        count = len(members)
        return (
            self.counters.of_rank(members, (count - 1) // 2)
            + self.counters.of_rank(members, count // 2)
        ) >> 1

    def _block_filter(self, frame: list[Expression], at: int) -> Expression:
        window = self.config.window

        def median(block: int) -> Expression:
            start = min(block, (len(frame) - 1) // window) * window
            return self._median([frame[min(start + n, len(frame) - 1)] for n in range(window)])

        if self.config.block != "linear":
            return median(at // window)
        block, step = divmod(max(at - window // 2, 0), window)
        if not step:  # Yosys takes Amaranth's zero-width constant 0 in a product for a factor of 1.
            return median(block)
        return (median(block) * (window - step) + median(block + 1) * step) // window
