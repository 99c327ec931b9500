"""Reading cells in a radix, and noticing hex or binary words where no radix was declared."""

import dataclasses
import re
from collections.abc import Iterator

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .lines import Line, Stretch
from .numbers import Cells, integers, kind_of, parse_decimals, with_gaps
from .recording import check_count
from .source import Source
from .table import Block, shortened

RADIX_ADVICE = "give --radix 16, 2 or 10"
MAX_WORD_BITS = 64

_PREFIXES = {2: re.compile(r"\b0b"), 8: re.compile(r"\b0o"), 16: re.compile(r"\b0x")}
_LEADING_ZERO = re.compile(r"\b0\w")
_NOT_A_DIGIT = re.compile(r"[^\d\s]")
_ONLY_DECIMAL = re.compile(r"^\s*(?:[-+]\d|\d*[.,]\d|\d+[eE][-+]\d)\S*\s*$", re.MULTILINE)
_HEX_WITH_LETTER = re.compile(r"\d*[a-fA-F][\da-fA-F]*")


def parse_cells(
    source: Source,
    read: Cells,
    radix: int | None = None,
    width: int | None = None,
    *,
    likely_mark: str | None = None,
    is_probe: bool = False,
) -> Block:
    """The cells in one row. `radix` and `width` are what the file declares.

    A logic analyser's probe holds no fractions, so there a word such as 1e2 is hex.
    """
    radix = source.options.radix or radix
    if radix == 10:
        return dataclasses.replace(
            parse_decimals(source, read, likely_mark), radix=10, word_bits=width
        )
    if radix:
        return _parse_words(source, read, radix, width)
    look = _Look(source, read, is_probe)
    try:
        block = parse_decimals(source, look.watching, likely_mark)
    except Refusal as refusal:
        if doubt := look.doubt():
            raise Refusal(f"{refusal}; {doubt}") from None
        raise
    if doubt := look.doubt():
        source.warn(f"read as decimal, but {doubt}")
    return dataclasses.replace(block, radix=10, word_bits=width)


def is_hex(cell: str) -> bool:
    """Whether the cell is hex digits, with a letter among them."""
    return bool(_HEX_WITH_LETTER.fullmatch(cell))


class _Look:
    """Watches the cells on their way to be read as decimals, for signs that they are not."""

    def __init__(self, source: Source, read: Cells, is_probe: bool) -> None:
        self.path, self.read, self.is_probe = source.path, read, is_probe
        self.is_decimal = False
        self.digits: list[str] = []  # The first words that have no letter.
        #: The first word with a letter, by its kind: `number` if it is also a decimal, as 1e2 and
        #: 0b10 are, and otherwise `text`.
        self.lettered: dict[str, Line] = {}

    def watching(self) -> Iterator[Stretch]:
        for lines, cells in self.read():
            if not self.is_decimal and "text" not in self.lettered:
                self.digits = self.digits or [w for w in map(str.strip, cells) if w.isdecimal()]
                if _NOT_A_DIGIT.search(joined := "\n".join(cells)):
                    self.is_decimal = bool(_ONLY_DECIMAL.search(joined))
                    for line, word in zip(lines, map(str.strip, cells), strict=True):
                        if not self.is_decimal and is_hex(word):
                            self.lettered.setdefault(kind_of(word), Line(line, word))
            yield lines, cells

    def doubt(self) -> str | None:
        """A reason to doubt that the words are decimals, if any. Refuses those plainly in hex."""
        if self.is_decimal:
            return None
        lengths = set(map(len, self.digits))
        is_padded = any(word[0] == "0" and len(word) > 1 for word in self.digits)
        if found := self.lettered.get("text") or self.lettered.get("number"):
            line, word = found
            is_prefixed = word[:2].lower() == "0b"
            is_like_the_rest = lengths == {len(word)} or (word[0] == "0" and not is_prefixed)
            if "text" in self.lettered or is_like_the_rest or is_padded or self.is_probe:
                raise Refusal(
                    f"{self.path}, line {line}: {word[:40]!r} is not a number in plain decimal, "
                    f"and looks like hex; correct it, or {RADIX_ADVICE}"
                )
            return None if is_prefixed else f"{word[:40]} may be a hex word: {RADIX_ADVICE}"
        is_binary = min(lengths, default=0) >= 4 and not "".join(self.digits).strip("01")
        if len(lengths) == 1 and (is_padded or is_binary):
            return f"the words look like {'binary' if is_binary else 'hex'}: {RADIX_ADVICE}"
        if self.is_probe and max(lengths, default=0) > 1:
            return f"the capture does not declare its radix: {RADIX_ADVICE}"
        return None


def _parse_words(source: Source, read: Cells, radix: int, declared: int | None) -> Block:
    path, options = source.path, source.options
    lengths: set[int] = set()  # The words' counts of digits.
    is_padded = False

    def respelt(line: int, raw: str) -> str | None:
        word = raw.strip()
        if kind_of(word, bare=True) != "number":
            return None
        try:
            int(word := word.replace("_", ""), radix)
        except ValueError:
            raise Refusal(
                f"{path}, line {line}: {word[:40]!r} is no word in radix {radix}; "
                "correct it, or give another --radix"
            ) from None
        return word

    def counting(cells: Cells) -> Iterator[Stretch]:
        nonlocal is_padded
        lengths.clear()
        for lines, words in cells():
            bare = " ".join(words).lower().replace("_", "").replace("-", "").replace("+", "")
            bare = _PREFIXES[radix].sub("", bare)
            lengths.update(map(len, bare.split()))
            is_padded = is_padded or bool(_LEADING_ZERO.search(bare))
            yield lines, words

    def convert(cells: Cells) -> Samples:
        if options.unpack:  # Packed words may be wider than any type of NumPy's.
            words = [int(word, radix) for _, part in counting(cells) for word in part]
            check_count(path, len(words))
            return np.array(words, object)
        return integers(path, lambda: counting(cells), radix)

    try:
        try:
            block = Block(convert(read))
        except Refusal:
            raise
        except ValueError:
            block = with_gaps(path, read, respelt, convert)
    except Refusal as refusal:
        if radix == 16 and max(lengths, default=0) > 16 and not options.radix:
            raise Refusal(f"{refusal}, or give --radix 2 if they are binary") from None
        raise
    digit_bits = radix.bit_length() - 1
    values, written = block.values, max(lengths) * digit_bits
    if declared and int(values.max()) >> declared:
        raise Refusal(
            f"{path} declares {declared} bits, and has a word of {int(values.max()).bit_length()}: "
            "correct it, or give another --radix"
        )
    if options.unpack:
        width = declared or _packed_width(source, lengths, digit_bits, is_padded)
        return dataclasses.replace(block, radix=radix, word_bits=width)
    width = declared or written
    if options.is_signed:
        width = declared or options.width or written
        # A word with bits above the width may be sign-extended, so its sign is its own top bit.
        values = twos_complement(values, written if int(values.max()) >> width else width)
        if max(int(values.max()), ~int(values.min())) >> width - 1:
            raise Refusal(f"--width {width} is too narrow for the words of {path}: drop it")
    word_bits = min(width, MAX_WORD_BITS)
    return dataclasses.replace(block, values=values, radix=radix, word_bits=word_bits)


def _packed_width(source: Source, lengths: set[int], digit_bits: int, is_padded: bool) -> int:
    """The bits of a word under `--unpack`, where the file declares none.

    Words with all their digits show their width. `--width` counts where they do not, and where
    the samples leave a part of the first digit unused: 2 samples of 9 bits take 5 hex digits.
    """
    written, given = max(lengths) * digit_bits, source.options.packed_bits
    if given and given > written - digit_bits and (given <= written or not is_padded):
        return given
    if not is_padded and len(lengths) > 1:
        source.warn(f"its words differ in length, and are split as words of {written} bits")
    return written


def as_samples(source: Source, name: str, words: Block, *, is_signed: bool = False) -> Block:
    """The unsigned words of the bus `name`, as two's complement if the file or the user says so.

    Under `--unpack` they stay as they are: the sign then belongs to each sample in a word.
    """
    width = words.word_bits or MAX_WORD_BITS
    if source.options.unpack:
        return words
    if width > MAX_WORD_BITS:
        raise Refusal(
            f"{shortened(name)} in {source.path} has {width} bits, and a sample has at most "
            f"{MAX_WORD_BITS}: split its words with --unpack"
        )
    if is_signed or source.options.is_signed:
        return dataclasses.replace(words, values=twos_complement(words.values, width))
    return words


def twos_complement(words: Samples, width: int) -> Samples:
    """Words of `width` bits as signed numbers. One written with a minus keeps its value."""
    if width > MAX_WORD_BITS:
        return words
    unused = MAX_WORD_BITS - width
    extended = (words.astype(np.uint64) << unused).view(np.int64) >> unused
    return np.where(words < 0, words.astype(np.int64), extended)
