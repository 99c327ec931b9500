"""Shorter names: a number that is only ever 0 tells a reader nothing."""

import re
from collections import Counter, defaultdict

#: Words that are left out with their 0: the only channel, pixel of a word, or limb of an adder.
ONLY_PARTS = {"ch", "pixel", "limb"}


def without_lone_zeros(names: list[str]) -> dict[str, str]:
    """Each name without the zeros that no other name has another number in place of.

    `past_lag3_0` becomes `past_lag3`, unless there is a name like `past_lag5_1`.
    """
    numbers: dict[str, set[str]] = defaultdict(set)  # By the words that come before them.
    for name in names:
        for number in re.finditer(r"\d+", name):
            numbers[_words(name[: number.start()])].add(number[0])

    def shortened(word: re.Match[str]) -> str:
        if numbers[_words(word.string[: word.end() - 1])] != {"0"}:
            return word[0]
        inner = word.end() < len(word.string)
        return "" if not word[1] or (inner and word[1] in ONLY_PARTS) else f"_{word[1]}"

    shorter = {name: re.sub(r"_([a-z]*)0(?=_|$)", shortened, name) for name in names}
    uses = Counter(shorter.values())
    return {name: short if uses[short] == 1 else name for name, short in shorter.items()}


def _words(text: str) -> str:
    return re.sub(r"\d+", "#", text)
