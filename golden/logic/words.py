"""Boolean logic in which equal expressions are one node, and unsigned words of it."""

from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import Any

Literal = int  # Twice a node's number, plus one if it is inverted. 0 and 1 are the constants.

VARIABLE, MAJORITY, XOR, MUX = "variable", "majority", "xor", "mux"
#: Kinds of cut point, a node that only passes a literal on. A lemma may hide what lies behind one:
#: a comparison, a count of bits, other arithmetic, or a whole rule of the scoreboard.
ORDER, COUNT, SUM, RULE = "order", "count", "sum", "rule"


class Graph:
    """Each of `nodes` is a kind and its operands, or `VARIABLE` and a name."""

    def __init__(self) -> None:
        self.nodes: list[tuple[Any, ...]] = [("false",)]
        self._literals: dict[tuple[Any, ...], Literal] = {}
        #: Results of operations on whole words, which lemmas repeat very often.
        self.known: dict[Hashable, Word] = {}

    def _node(self, *node: Any) -> Literal:
        literal = self._literals.get(node)
        if literal is None:
            literal = self._literals[node] = 2 * len(self.nodes)
            self.nodes.append(node)
        return literal

    def variable(self, name: Hashable) -> Literal:
        return self._node(VARIABLE, name)

    def word(self, name: Hashable, width: int) -> "Word":
        """A word of variables. The same name gives the same word."""
        return Word(self, [self.variable((name, bit)) for bit in range(width)])

    def constant(self, value: int, width: int | None = None) -> "Word":
        if (key := (value, width)) not in self.known:
            bits = range(max(value.bit_length(), 1) if width is None else width)
            self.known[key] = Word(self, [value >> bit & 1 for bit in bits])
        return self.known[key]

    def majority(self, a: Literal, b: Literal, c: Literal) -> Literal:
        """With a constant, this is AND or OR."""
        if a > b:  # Sorting by hand is twice as fast, and a proof spends most of its time here.
            a, b = b, a
        if b > c:
            a, b, c = (c, a, b) if a > c else (a, c, b)
        if a >> 1 == b >> 1:
            return a if a == b else c
        if b >> 1 == c >> 1:
            return b if b == c else a
        flip = a & 1
        return self._node(MAJORITY, a ^ flip, b ^ flip, c ^ flip) ^ flip

    def xor(self, a: Literal, b: Literal) -> Literal:
        if min(a, b) <= 1 or a >> 1 == b >> 1:
            return a ^ b
        return self._node(XOR, min(a, b) & ~1, max(a, b) & ~1) ^ (a ^ b) & 1

    def mux(self, select: Literal, high: Literal, low: Literal) -> Literal:
        if select & 1:
            select, high, low = select ^ 1, low, high
        if select == 0 or high == low:
            return low
        if low <= 1:
            return self.majority(select ^ low, high, low)
        if high <= 1:
            return self.majority(select ^ high ^ 1, low, high)
        flip = low & 1
        return self._node(MUX, select, high ^ flip, low ^ flip) ^ flip

    def cut(self, kind: str, literal: Literal) -> Literal:
        return literal if literal <= 1 else self._node(kind, literal & ~1) ^ literal & 1

    def remade(self, node: int, operand: Callable[[Literal], Literal]) -> Literal:
        """A gate, on other operands."""
        kind, *operands = self.nodes[node]
        if len(operands) == 1:
            return self.cut(kind, operand(operands[0]))
        if kind == MUX and (select := operand(operands[0])) <= 1:
            return operand(operands[2 - select])
        gate: Any = self.majority if kind == MAJORITY else self.xor if kind == XOR else self.mux
        return int(gate(*[operand(each) for each in operands]))

    def substitution(self, leaf: Callable[[Literal], Literal]) -> Callable[[Literal], Literal]:
        """The function that puts `leaf(variable)` in place of each variable behind a literal."""
        done = {0: 0}

        def image(literal: Literal) -> Literal:
            node = literal >> 1
            if node not in done:
                is_leaf = self.nodes[node][0] == VARIABLE
                done[node] = leaf(2 * node) if is_leaf else self.remade(node, image)
            return done[node] ^ literal & 1

        return image

    def cone(
        self, roots: Iterable[Literal], hiding: Iterable[str] = (), known: Container[int] = ()
    ) -> list[int]:
        """The nodes behind `roots`, each after its operands, up to hidden or `known` ones."""
        ends, found = {VARIABLE, *hiding}, {0: None}

        def visit(node: int) -> None:
            kind, *operands = self.nodes[node]
            if kind not in ends:
                for operand in operands:
                    if operand >> 1 not in found and operand >> 1 not in known:
                        visit(operand >> 1)
            found[node] = None

        for root in roots:
            if root >> 1 not in found and root >> 1 not in known:
                visit(root >> 1)
        return list(found)[1:]


class Word:
    """An unsigned number, lowest bit first. A condition is a word of one bit.

    A sum is a bit wider than its operands, and so is a difference, which wraps around.
    """

    __slots__ = ("bits", "graph")

    def __init__(self, graph: Graph, bits: Iterable[Literal]) -> None:
        self.graph, self.bits = graph, tuple(bits)

    def __len__(self) -> int:
        return len(self.bits)

    def __iter__(self) -> Iterator["Word"]:
        return (Word(self.graph, [bit]) for bit in self.bits)

    def __bool__(self) -> bool:
        raise TypeError("a word has no truth value: use & | ~ and `implies`")

    def __getitem__(self, key: int | slice) -> "Word":
        return Word(self.graph, self.bits[key] if isinstance(key, slice) else [self.bits[key]])

    @property
    def literal(self) -> Literal:
        (literal,) = self.bits
        return literal

    def resized(self, width: int, signed: bool = False) -> "Word":
        if len(self.bits) == width:
            return self
        fill = self.bits[-1] if signed else 0
        return Word(self.graph, (self.bits + (fill,) * (width - len(self)))[:width])

    def _word(self, other: "Word | int") -> "Word":
        return other if isinstance(other, Word) else self.graph.constant(other)

    def _pairs(self, other: "Word | int") -> Iterator[tuple[Literal, Literal]]:
        return zip_longest(self.bits, self._word(other).bits, fillvalue=0)

    def __invert__(self) -> "Word":
        return Word(self.graph, [bit ^ 1 for bit in self.bits])

    def __and__(self, other: "Word | int") -> "Word":
        return Word(self.graph, [self.graph.majority(a, b, 0) for a, b in self._pairs(other)])

    def __or__(self, other: "Word | int") -> "Word":
        return Word(self.graph, [self.graph.majority(a, b, 1) for a, b in self._pairs(other)])

    def __xor__(self, other: "Word | int") -> "Word":
        return Word(self.graph, [self.graph.xor(a, b) for a, b in self._pairs(other)])

    def _sum(self, other: "Word | int", minus: int) -> "Word":
        graph, bits, carry = self.graph, [], minus
        for a, b in self._pairs(other):
            bits.append(graph.xor(graph.xor(a, b ^ minus), carry))
            carry = graph.majority(a, b ^ minus, carry)
        return Word(graph, [*bits, carry ^ minus])

    def __add__(self, other: "Word | int") -> "Word":
        return self._sum(other, 0)

    def __sub__(self, other: "Word | int") -> "Word":
        return self._sum(other, 1)

    def __lt__(self, other: "Word | int") -> "Word":
        less = 0
        for a, b in self._pairs(other):
            less = self.graph.majority(a ^ 1, b, less)
        return Word(self.graph, [less])

    def __gt__(self, other: "Word | int") -> "Word":
        return self._word(other) < self

    def __le__(self, other: "Word | int") -> "Word":
        return ~(self > other)

    def __ge__(self, other: "Word | int") -> "Word":
        return ~(self < other)

    def __ne__(self, other: "Word | int") -> "Word":  # type: ignore[override]
        key = "differ", self.bits, other.bits if isinstance(other, Word) else other
        if key not in self.graph.known:
            self.graph.known[key] = (self ^ other).any()
        return self.graph.known[key]

    def __eq__(self, other: "Word | int") -> "Word":  # type: ignore[override]
        return ~(self != other)

    def is_among(self, words: "Sequence[Word]") -> "Word":
        if any(word.bits == self.bits for word in words):  # The same answer as below, but sooner.
            return self.graph.constant(1)
        return some(word == self for word in words)

    def any(self) -> "Word":
        either = 0
        for bit in self.bits:
            either = self.graph.majority(either, bit, 1)
        return Word(self.graph, [either])

    def all(self) -> "Word":
        return ~(~self).any()

    def implies(self, other: "Word") -> "Word":
        return Word(self.graph, [self.graph.majority(self.literal ^ 1, other.literal, 1)])

    def choose(self, high: "Word | int", low: "Word | int") -> "Word":
        """`high` if this condition holds, or else `low`."""
        select, high, low, known = self.literal, self._word(high), self._word(low), self.graph.known
        if select <= 1:
            return (high if select else low).resized(max(len(high.bits), len(low.bits)))
        if (key := (select, high.bits, low.bits)) not in known:
            mux = self.graph.mux
            known[key] = Word(self.graph, [mux(select, a, b) for a, b in high._pairs(low)])
        return known[key]

    def select(self, words: "Sequence[Word | int]") -> "Word":
        """The word at this index. Past the end, it is one of them."""
        for bit in self:
            pairs = zip(words[::2], [*words[1::2], words[-1]], strict=False)
            if bit.literal <= 1:
                words = [pair[bit.literal] for pair in pairs]
            else:
                words = [bit.choose(high, low) for low, high in pairs]
        return self._word(words[0])

    def lanes(self, width: int) -> "list[Word]":
        """The word cut into parts of this width, the lowest first."""
        return [self[low : low + width] for low in range(0, len(self), width)]

    def at_most(self, limit: "Word | int") -> "Word":
        """The smaller of the two."""
        return (self < limit).choose(self, limit)[: min(len(self), len(self._word(limit)))]

    def less_by(self, other: "Word | int") -> "Word":
        """The difference, or 0 if that would be negative."""
        difference = self - other
        return difference[-1].choose(0, difference[: len(self)])

    def __lshift__(self, places: int) -> "Word":
        return Word(self.graph, (0,) * places + self.bits)

    def __mul__(self, other: "Word | int") -> "Word":
        factor = self._word(other)
        product = self.graph.constant(0, len(self) + len(factor))
        for place, bit in enumerate(factor):
            product = (product + bit.choose(self << place, 0))[: len(product)]
        return product

    def __divmod__(self, other: "Word | int") -> "tuple[Word, Word]":
        """Long division, by a number that is not 0."""
        if isinstance(other, int) and other.bit_count() == 1:
            shift = other.bit_length() - 1
            return self[shift:].resized(len(self)), self[:shift].resized(shift + 1)
        divisor, rest, quotient = self._word(other), self[:0], self[:0]
        for bit in reversed(list(self)):
            rest = joined([bit, rest])
            fits = rest >= divisor
            rest = fits.choose(rest - divisor, rest)[: len(divisor)]
            quotient = joined([fits, quotient])
        return quotient, rest

    def cut(self, kind: str) -> "Word":
        return Word(self.graph, [self.graph.cut(kind, bit) for bit in self.bits])


def joined(words: Iterable[Word]) -> Word:
    """One word of one or more, the first lowest."""
    listed = list(words)
    return Word(listed[0].graph, [bit for word in listed for bit in word.bits])


def every(conditions: Iterable[Word]) -> Word:
    return joined(conditions).all()


def some(conditions: Iterable[Word]) -> Word:
    return joined(conditions).any()


def total(bits: Word) -> Word:
    """The number of set bits."""
    half = len(bits) // 2
    return (total(bits[:half]) + total(bits[half:]))[: len(bits).bit_length()] if half else bits


def less(a: Word, b: Word) -> Word:
    """`a < b`, as a cut point."""
    key, known = (ORDER, a.bits, b.bits), a.graph.known
    if key not in known:
        known[key] = (a < b).cut(ORDER)
    return known[key]


def ones(bits: Word) -> Word:
    """The number of set bits, as a cut point."""
    key, known = (COUNT, bits.bits), bits.graph.known
    if key not in known:
        known[key] = total(bits).cut(COUNT) if len(bits) else bits.graph.constant(0)
    return known[key]


def marks(words: Sequence[Word], limit: Word) -> Word:
    """A bit for each word: whether it is below `limit`."""
    return Word(limit.graph, [less(word, limit).literal for word in words])
