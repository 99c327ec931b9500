"""Unrolling and induction, on small circuits whose every state can be listed."""

import itertools
import math
import random
from types import SimpleNamespace

import pytest

from rankcore.formal.gates import Read, Write
from rankcore.formal.kernel.datapath import Datapath
from rankcore.formal.kernel.deciding import Unproved
from rankcore.formal.kernel.induction import Induction
from rankcore.formal.kernel.theorem import deep_recursion
from rankcore.formal.kernel.unrolling import LATE, DescribedDatapath, Unrolling
from rankcore.formal.search.circuit import Circuit
from rankcore.golden.logic import Graph, Wires, Word
from rankcore.hdl.lemmas.language import Description, Method, lemma, reaches


class Toy(Datapath):
    """Registers `state` and inputs `x`. Only the first `resets` registers have a reset, to 0."""

    def __init__(self, bits, following, resets=None):
        self.graph = graph = Graph()
        state, x, self.reset = graph.word("state", bits), graph.word("x", 2), graph.word("reset", 1)
        self.state, self.x = Wires(state.bits), Wires(x.bits)
        self.gates = SimpleNamespace(graph=graph, reads={}, writes={}, sizes={})
        loads = following(self, state, x).resized(bits)
        loads &= ~self.reset.choose((1 << (bits if resets is None else resets)) - 1, 0).resized(
            bits
        )
        self.gates.following = dict(zip(state.bits, loads.bits, strict=True))
        self.registers, self._behind, self.signals = (
            set(state.bits),
            {},
            SimpleNamespace(missing=()),
        )
        self.running, self.resetting = (
            graph.substitution(lambda bit, level=level: level if bit == self.reset.literal else bit)
            for level in (0, 1)
        )

    def proves(self, fact, descriptions=()):
        circuit = DescribedDatapath(self, list(descriptions), math.inf)
        t = Unrolling(circuit, LATE, Method(), 0, {}).clock(LATE)
        try:
            Induction(circuit, math.inf).prove([fact(t)])
        except Unproved:
            return False
        return True


def to_five(resets=None):
    return Toy(3, lambda _, state, x: x[0].choose((state == 5).choose(0, state + 1), state), resets)


@lemma()
def below(t, wires, limit, back=1):
    yield t[wires] < limit
    yield from (below(t - n, wires, limit, back) for n in range(1, back + 1))


def test_a_true_lemma_is_proved_and_a_false_one_is_not():
    toy = to_five()
    assert toy.proves(lambda t: below(t, toy.state, 6))
    assert not toy.proves(lambda t: below(t, toy.state, 5))


def test_a_lemma_that_is_false_only_at_reset_fails():
    toy = to_five(resets=1)
    assert not toy.proves(lambda t: below(t, toy.state, 6))


@pytest.mark.parametrize("clock", range(4))
def test_a_lemma_that_is_false_in_one_early_clock_fails(clock):
    toy, one = to_five(), Wires((1,))

    @lemma()
    def not_that_clock(t):
        yield (t - clock)[one].implies((t - (clock + 1))[one])

    assert not toy.proves(not_that_clock)


def test_a_lemma_may_not_rest_on_itself_or_on_the_future():
    toy = to_five()

    @lemma()
    def chicken(t):
        yield t[toy.state] == 0
        yield egg(t)

    @lemma()
    def egg(t):
        yield t[toy.state] == 0
        yield chicken(t)

    @lemma()
    def prophet(t):
        yield t[toy.state] == 0
        yield prophet(t - -1)

    assert not toy.proves(chicken)
    with pytest.raises(ValueError, match="future"):
        toy.proves(prophet)


def test_a_false_lemma_cannot_serve_a_true_one_or_hide_in_an_argument():
    toy = to_five()

    @lemma()
    def is_small(word):
        return word < 3

    @lemma()
    def user(t):
        yield t[toy.state] < 3
        yield is_small(t[toy.state])

    @lemma()
    def smuggler(t):
        word = t[toy.state]
        yield word < 3
        yield lemma()(lambda: word < 3)()

    assert not toy.proves(user)
    with pytest.raises(TypeError, match="hides a word"):
        toy.proves(smuggler)


class Described(Wires):
    name = "state"

    def __len__(self):
        return len(self.bits)


@pytest.mark.parametrize(("reset_to", "is_right"), [(0, True), (1, False)])
def test_a_description_is_proved_before_it_is_believed(reset_to, is_right):
    toy = Toy(1, lambda _, state, x: state)

    @lemma()
    def equals(t):
        return t[toy.state] == reset_to

    content = Description(Described(toy.state.bits), lambda t: t.graph.constant(reset_to), ())
    assert toy.proves(equals, [content]) == is_right


def test_two_descriptions_cannot_prove_each_other():
    toy = Toy(2, lambda _, state, x: x)
    low, high = (Described((bit,)) for bit in toy.state.bits)
    contents = [
        Description(low, lambda t: t[high], ()),
        Description(high, lambda t: t.graph.constant(0), ()),
    ]
    assert not toy.proves(lemma()(lambda t: t[low] == 0), contents)


def test_a_description_that_leads_back_for_ever_fails_and_does_not_overflow_the_stack():
    toy = Toy(1, lambda _, state, x: x)
    bit = Described(toy.state.bits)
    for clocks in (0, 1):
        endless = Description(bit, lambda t, back: (t - back)[bit], (clocks,))
        with deep_recursion():
            assert not toy.proves(lemma()(lambda t: t[bit] == 0), [endless])


@pytest.mark.parametrize(("depth", "is_right"), [(2, True), (1, False)])
def test_a_ram_keeps_a_word_only_within_its_depth(depth, is_right):
    def following(toy, state, x):
        """It writes a 1 at `x[0]`, and reads that address a clock later."""
        word, one = toy.graph.word("word", 1), toy.graph.constant(1)
        toy.gates.sizes["ram"], toy.gates.writes["ram"] = (1, depth), [Write(one, x[0], one)]
        toy.gates.reads[word.literal] = Read("ram", state[0], 0)
        return x[0] | word << 1

    toy, one = Toy(2, following), Wires((1,))

    @lemma(depth=3)
    def reads_one(t):
        yield (t - 2)[one].implies(t[toy.state][1])
        yield reads_one(t - 1)

    assert toy.proves(reads_one) == is_right


def random_toy(rng):
    """A circuit of 3 registers, its table of next states, and the states that a reset can leave."""
    table, resets = (
        [rng.choice(rng.sample(range(8), 2)) & rng.randrange(8) for _ in range(32)],
        rng.randint(2, 3),
    )
    toy = Toy(3, lambda _, state, x: (state | x << 3).select(table), resets)
    return toy, table, {state >> resets << resets for state in table}


@pytest.mark.parametrize("seed", range(30))
def test_induction_agrees_with_listing_the_states(seed):
    toy, table, reached = random_toy(random.Random(seed))
    for _ in range(8):
        reached |= {table[state | x << 3] for state in reached for x in range(4)}

    def state(t):
        return t[toy.state]

    @lemma(plain=True)
    def avoids(t, value):
        yield t[toy.state] != value
        yield reaches(t, state)

    for value in range(8):
        assert toy.proves(lambda t, value=value: avoids(t, value)) == (value not in reached)
    for limit, back in itertools.product(range(1, 8), (1, 3)):
        if toy.proves(lambda t, limit=limit, back=back: below(t, toy.state, limit, back)):
            assert max(reached) < limit


@pytest.mark.parametrize("seed", range(10))
def test_the_search_circuit_steps_as_the_table_does(seed):
    rng = random.Random(seed)
    toy, table, after_reset = random_toy(rng)
    t = Circuit(toy.gates, toy.reset)
    shown = Word(toy.graph, toy.state.bits + toy.x.bits) | t.before(toy.x) << 5
    aig = t.aig(shown, {toy.reset.literal: ~t.awake})
    _, *rows = aig.run("".join(rng.choice("01") for _ in range(20 * len(aig.inputs))))
    assert (rows[0] & 7 in after_reset, rows[0] >> 5) == (True, 0)
    for before, now in itertools.pairwise(rows):
        assert (now & 7, now >> 5) == (table[before & 31], before >> 3 & 3)
