"""The steps that follow every format's reader: pick columns, load them, and mend them."""

import csv
import dataclasses

from ...golden.errors import Refusal, require_range
from .columns import names_an_axis
from .formats import Format, format_of
from .gaps import mend
from .iq import COMPLEX_ADVICE, is_complex, paired, paired_in_turn, take_part
from .packing import deinterleaved, unpacked
from .recording import Recording, count_of
from .source import Source
from .table import Block, Table, column_index, find_column, list_columns, shortened


class Reading:
    """One pass over one file. Call `pick`, `load` and `finish`, in that order."""

    def __init__(self, source: Source) -> None:
        self.source, self.path, self.options = source, source.path, source.options
        self.format: Format = format_of(source)
        self.stored: Table = self.format.read(source)
        self._check_options()
        self.table = self.stored
        if self.options.unpack:
            self.table = dataclasses.replace(self.table, load=self._load_unpacked, is_flat=True)
        if self.options.interleaved:
            self.table = deinterleaved(source, self.table)
        where = self.options.where
        self.flag = None if where is None else column_index(self.path, self.table, where, "--where")
        self.picked: list[int] = []
        #: Whether the two picked columns are I and Q.
        self.are_iq = False
        #: Whether the picked columns are the pixels of a line, as in a table that holds an image.
        self.is_line = False

    def _check_options(self) -> None:
        """Refuse an option that means nothing for this format, since it would go unheeded."""
        options, name = self.options, self.format.name
        applies = {
            "radix": self.format.is_text,
            "clock": "clock" in self.format.options,
            "valid_bits": "valid_bits" in self.format.options,
            "interleaved": self.stored.is_flat or self.format.is_text,
        }
        for option, does in applies.items():
            if getattr(options, option) and not does:
                lacks = "has no words" if option == "radix" else "does not take it"
                flag = option.replace("_", "-")
                raise Refusal(f"{self.path} is {name}, which {lacks}: drop --{flag}")
        if options.interleaved and len(self.stored.names) > 1:
            raise Refusal(f"{self.path} has several {self.stored.noun}s: drop --interleaved")
        is_raw_complex = (options.raw or "").lower().startswith("c")
        if options.iq_order != "iq" and not (is_raw_complex or options.unpacks_pairs):
            raise Refusal("--iq-order is for a complex --raw type, or for --unpack: drop it")

    def pick(self, count: int | None, may_take_all: bool = False) -> list[int]:
        """The positions of the columns to read.

        These are `count` columns, or a single one that may hold all `count` channels. A `count`
        of None takes every signal. `may_take_all` says that the command has `--channels`.
        """
        path, table, column = self.path, self.table, self.options.column
        everything = list(range(len(table.names)))
        numeric = everything if table.numeric is None else table.numeric
        signals = everything if table.signals is None else table.signals
        if column is None:
            numeric, signals = (table.without(some, self.flag) for some in (numeric, signals))
            # A column that rises but is not named as a time counts as a channel if one is lacking.
            rising = [i for i in numeric if i in signals or not names_an_axis(table.names[i])]
            picked = rising if count != 1 and count in (None, len(rising)) else signals
        elif "," in column and find_column(path, table, column) is None:
            picked = [column_index(path, table, name) for name in next(csv.reader([column]))]
            if len(set(picked)) < len(picked):
                raise Refusal(f"--column {column!r} names a {table.noun} twice: name each once")
        else:
            picked = [column_index(path, table, column)]
        self.are_iq = self.options.wants_complex and count == 1 and len(picked) == 2
        self.is_line = count is None and len(picked) > 1 and not self.format.is_image
        if picked and (count is None or len(picked) in (1, count) or self.are_iq):
            return picked
        wanted = "one" if count in (1, None) else f"{count}, as a comma list,"
        if column is not None:
            raise Refusal(f"--column names {len(picked)} {table.noun}s of {path}: give {wanted}")
        if not picked:
            found, numeric = f"no {table.noun} of plain numbers but a time or an index", everything
        elif count == 1 and table.noun == "column":
            found = "several numeric columns"
        else:
            found = count_of(len(picked), table.noun)
        advice = f"pick {wanted} with --column, from {list_columns(table, numeric)}{table.advice}"
        if may_take_all and picked:
            take_all = f"take all with --channels {len(picked)}"
            advice = take_all if len(numeric) < (count or 1) else f"{advice}; or {take_all}"
        raise Refusal(f"{path} has {found}: {advice}")

    def load(self, picked: list[int]) -> Block:
        """The columns as real numbers, or under `--iq` as pairs."""
        self.picked, block = picked, self.table.load(picked)
        options = self.options
        if options.float and block.radix not in (None, 10):
            self.source.warn("its words are read as integers, and not as the bits of floats")
        if not options.wants_complex:
            if is_complex(block.values):
                raise Refusal(f"{self.path}: {COMPLEX_ADVICE}")
            return block
        if is_complex(block.values) == self.are_iq:
            flag = "--part" if options.part else "--iq"
            other = "a --raw type with a leading c" if options.raw else "--column or --unpack 2"
            raise Refusal(
                f"{flag} takes one complex {self.table.noun} of {self.path}, or two real ones as "
                f"I and Q: drop {flag}, or give {other}"
            )
        if self.are_iq:
            block = paired(block.columns([0]), block.columns([1]))
        return take_part(self.source, block)

    def _load_unpacked(self, picked: list[int]) -> Block:
        block, options = self.stored.load(picked), self.options
        if self.is_line:
            block = block.reshaped(*block.values.shape, 1)
        block = unpacked(self.source, block, self.stored.stored_bits or self.stored.wav_bits)
        if not options.wants_complex or self.are_iq or block.values.shape[-1] > 1:
            return block
        if (options.unpack or 0) % 2:
            raise Refusal(f"--unpack {options.unpack} leaves an I without its Q: give an even N")
        return paired_in_turn(self.source, block)

    def one_frame(self, block: Block, is_stack: bool) -> Block:
        """The frame `--frame` of a stack, whose first axis counts frames. Other blocks are one."""
        index = self.options.frame
        if index is None or self.table.has_picked_frame:
            return block
        require_range("--frame", index, 0, len(block.values) - 1 if is_stack else 0)
        return block.rearranged(lambda array: array[index]) if is_stack else block

    def finish(self, block: Block) -> Recording:
        """The recording, still with its columns on the last axis."""
        table, options = self.table, self.options
        warnings = tuple(dict.fromkeys(self.source.warnings))  # Doubts about flags are left out.
        mended = mend(self.source, block, self._flags(len(block.values)))
        names = [table.names[index] for index in self.picked]
        facts = ", ".join(self._facts(block) + mended.remarks)
        return Recording(
            mended.values,
            names[0] if len(names) == 1 and names[0] else table.quantity,
            block.sample_rate or table.sample_rate,
            table.wav_bits,
            word_bits=options.width or (None if options.unpacks_pairs else block.word_bits),
            signed=options.signed,
            white=table.white,
            dropped=mended.dropped,
            summary=f"Read {self.path} as {self.format.name}: {facts}.",
            warnings=warnings,
        )

    def _flags(self, rows: int) -> Block | None:
        """The column `--where`. The samples of an unpacked word share that word's flag."""
        if self.flag is None:
            return None
        if self.options.interleaved:
            return self.table.load([self.flag])
        self.source.options = self.options.for_flags()
        flags = self.stored.load([self.flag])
        if self.options.unpack and not rows % len(flags.values):
            return flags.rearranged(lambda array: array.repeat(rows // len(array), axis=0))
        return flags

    def _facts(self, block: Block) -> list[str]:
        """What the summary says about how the samples were read."""
        table, options = self.table, self.options
        labels = [shortened(table.names[i]) if table.names[i] else str(i) for i in self.picked]
        shown = " and ".join(labels) if len(labels) <= 4 else f"{labels[0]} to {labels[-1]}"
        facts = [f"{table.noun}{'s' * (len(labels) > 1)} {shown}", *table.remarks]
        if options.frame is not None:
            facts.append(f"frame {options.frame}")
        if options.part:
            facts.append(f"part {options.part}")
        if block.radix:
            facts.append(f"radix {block.radix}")
        if options.unpack:
            kind = "signed" if options.is_signed else "unsigned"
            facts.append(f"{options.unpack} {kind} samples of {block.word_bits} bits in a word")
        elif options.is_signed and block.radix not in (None, 10):
            facts.append(f"signed at {block.word_bits} bits")
        if block.skipped is not None:
            facts.append(f"{count_of(block.skipped, 'line')} skipped")
        return facts
