"""The claims about the sorter: every key stands at its stable rank, with its payload."""

from amaranth import Cat, Module, Mux, Signal

from ..golden.configs.sorter import SorterConfig
from ..golden.errors import Refusal
from .claim import Claim, Expression, Fields, OutOfReach, Probes, Properties, every, total
from .sliding import Case, Sizes, SlidingClaim
from .sorter_theorem import PacketTheorem, WindowTheorem
from .theorem import Theorem

MAX_WINDOW = 64


def sorter_claim(config: SorterConfig) -> Claim[SorterConfig]:
    """The claim for the configuration's mode."""
    claims = {"packet": PacketClaim, "window": WindowClaim}
    if config.mode not in claims or config.index:
        option = "--index" if config.mode in claims else f"--mode {config.mode}"
        raise Refusal(f"--formal has no claim about {option}: verify without --formal")
    claim: Claim[SorterConfig] = claims[config.mode](config)
    return claim


def _precedes(
    config: SorterConfig, key: Expression, other: Expression, earlier: Expression
) -> Expression:
    """Whether `key` sorts before `other`; among equals, the earlier one does."""
    return (key > other if config.descending else key < other) | ((key == other) & earlier)


class PacketClaim(Claim[SorterConfig]):
    """The solver follows one key of its choice, and counts the keys that sort before it."""

    def __init__(self, config: SorterConfig) -> None:
        super().__init__(config)
        self.backlog = 2 * config.depth
        self.statement = (
            f"each frame, of any length, comes out as an ordered, stable permutation cut to "
            f"{config.depth} keys, with {'its payloads and ' * bool(config.payload)}tlast in place"
        )

    def theorem(self) -> type[Theorem]:
        return PacketTheorem

    def watch(self, m: Module, probes: Probes) -> Properties:
        config, depth, offered = self.config, self.config.depth, probes.offered
        followed = Signal(config.width, reset_less=True)  # Any value, which then stays.
        with m.If(self.choice(1, "retarget") & ~(started := Signal())):
            m.d.sync += followed.eq(self.choice(config.width, "target"))
        position, rank, place = (
            Signal(range(depth + 1), name=n) for n in ("position", "rank", "place")
        )
        found, settled, final = Signal(), Signal(), Signal()
        payload = Signal(config.payload)
        key, target = self.samples(offered["data"])[0], self.samples(followed)[0]

        with m.If(probes.take):
            m.d.sync += position.eq(Mux(offered["last"], 0, position + (position < depth)))
        with m.If(probes.picking):
            m.d.sync += [place.eq(position), final.eq(offered["last"] | (position == depth - 1))]
        m.d.sync += started.eq(1)
        with m.If(probes.take & ~settled):
            with m.If(~found & (key == target) & self.choice(1, "follow")):
                m.d.sync += [found.eq(1), payload.eq(offered.get("user", 0))]
            with m.Elif(_precedes(config, key, target, ~found) & (rank < depth)):
                m.d.sync += rank.eq(rank + 1)
            with m.If(offered["last"] & (probes.picking | probes.picked)):
                m.d.sync += settled.eq(1)
            with m.Elif(offered["last"]):
                m.d.sync += [found.eq(0), rank.eq(0)]

        concerned = found & (rank == place)
        same = (probes.result["data"] == followed) & (probes.result.get("user", 0) == payload)
        return Properties(
            legal=started,
            yields=position < depth,
            settled=settled,
            accepted=(~concerned | same) & (probes.result["last"] == final),
            cover=concerned & (place == depth - 1) & (followed != 0),
        )


class WindowClaim(SlidingClaim[SorterConfig]):
    def __init__(self, config: SorterConfig) -> None:
        super().__init__(config)
        self.before = self.horizon = config.depth - 1
        self.after = int(config.framed)
        self.statement = "each output is an ordered, stable permutation of its window" + (
            ", with tlast in place, in frames of any length" if config.framed else ", for ever"
        )

    def theorem(self) -> type[Theorem] | None:
        return WindowTheorem if self.config.depth <= MAX_WINDOW else None

    def yields(self, position: int, sizes: Sizes, last: bool) -> bool:
        return position == self.before

    def accepts(self, case: Case, result: Fields) -> Expression:
        config, window = self.config, case.frame[: case.at + 1]
        if config.depth > MAX_WINDOW:
            raise OutOfReach
        keys = [self.samples(record[: config.width])[0] for record in window]
        checks = [result["last"] == (len(case.frame) == len(window))] if config.framed else []
        for index, record in enumerate(window):
            rank = total(
                [_precedes(config, key, keys[index], n < index) for n, key in enumerate(keys)]
            )
            payload = result["user"].word_select(rank, config.payload) if config.payload else Cat()
            checks.append(Cat(result["data"].word_select(rank, config.width), payload) == record)
        return every(checks)
