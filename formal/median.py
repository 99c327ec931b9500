"""The claim about the running rank-order filter."""

from collections.abc import Iterable, Sequence

import numpy as np
from amaranth import Const

from ..golden.configs.median import MedianConfig
from ..golden.windows import extend
from .claim import Expression, Fields, every
from .median_theorem import median_theorem
from .sliding import Case, Sizes, SlidingClaim
from .theorem import Theorem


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
        # So far these count the samples of one channel, and from here on words.
        channels = config.channels
        self.before = -(-self.before // config.lanes) * channels
        # At least one more is needed, to know whether the frame ends.
        self.after = max(self.after * channels, int(config.framed))
        self.horizon, self.period = self.before + channels - 1, self.period * channels
        #: With channels, the scope is frames that are a multiple of this long.
        self.unit = self.period if channels > 1 else 1
        whole = (
            "any length"
            if channels == 1
            else "whole rounds"
            if config.block == "off"
            else "whole blocks"
        )
        what = (
            "right for its blocks' medians"
            if config.block != "off"
            else "the sample of the right rank"
        )
        self.statement = (
            f"each output is {'the centre less ' * config.residual}{what}, by counting, "
            + (f"with tlast in place, in frames of {whole}" if config.framed else "for ever")
            + (", for all settings in range" if config.runtime else "")
        )

    def theorem(self) -> type[Theorem] | None:
        return median_theorem(self.config)

    def sizes(self) -> dict[str, Sequence[int]]:
        return {"cfg_window": range(1, self.config.window + 1)} if self.config.runtime else {}

    def allows(self, offered: Fields, settings: Fields) -> Expression:
        allowed = settings["cfg_rank"] < settings["cfg_window"] if self.config.runtime else 1
        if self.unit > 1 and self.config.framed:
            allowed &= ~offered["last"] | self.wherever(lambda at, _: (at + 1) % self.unit == 0)
        return allowed

    def followers(self, position: int, sizes: Sizes) -> Iterable[int]:
        counts = super().followers(position, sizes)
        return [n for n in counts if n == self.after or (position + 1 + n) % self.unit == 0]

    def yields(self, position: int, sizes: Sizes, last: bool) -> bool:
        config = self.config
        window = sizes.get("cfg_window", config.window)
        sample = position // config.channels * config.lanes
        if config.block != "off":
            return config.block != "decimate" or last or sample == window - 1
        return not self.trailing or sample >= window - 1

    def accepts(self, case: Case, result: Fields) -> Expression:
        config, data = self.config, result["data"]
        at, channel = divmod(case.at, config.channels)
        words = case.frame[channel :: config.channels]
        frame = [sample for word in words for sample in self.samples(word)]
        checks = []
        for lane in range(config.lanes):
            own = case._replace(frame=frame, at=at * config.lanes + lane)
            output = data.word_select(lane, config.output_width)
            output = output.as_signed() if config.signed or config.residual else output
            checks.append(self._is_right(own, output))
        if "last" in result:
            checks.append(result["last"] == (case.at == len(case.frame) - 1))
        return every(checks)

    def _is_right(self, case: Case, output: Expression) -> Expression:
        """Whether this is the output for one sample, in a frame of its own channel."""
        config, frame = self.config, case.frame
        fits: Expression = 1
        if config.residual:
            window = case.sizes.get("cfg_window", config.window)
            output = frame[case.at - (window - 1) // 2 * self.trailing] - output
            fits = (output >= config.sample_range[0]) & (output <= config.sample_range[1])
        if config.block != "off":
            return output == self._block_filter(frame, case.at)
        if (members := self._window(frame, case)) is None:
            return output == frame[case.at]
        if config.even == "mean":
            return output == self._median(members)
        rank = self._rank(len(members), case.settings)
        return fits & self.counters.has_rank(output, members, rank)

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
