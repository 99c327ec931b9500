"""`rankcore run sorter`."""

import argparse
import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...golden.configs.cfar import MAX_FRAME
from ...golden.configs.sorter import MODES, SorterConfig
from ...golden.errors import Refusal
from ...golden.windows import Samples
from ...host.plots import BLUE, GREY, figure, plot_signal
from ...tb.stimulus import Beats, Frame, unpack
from ..files import (
    Recording,
    check_recording_output,
    count_of,
    frame_columns,
    is_text,
    read_options,
    read_recording,
    write_frames,
    write_table,
)
from ..files.arrays import write_npy
from ..files.recording import MAX_SAMPLES
from ..files.whole_rows import read_rows
from .adapter import Adapter
from .signals import add_signal_options, cut_into_frames, describe_input

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class SorterRun(Adapter[SorterConfig]):
    """A recording as keys. Constructing one gives the subclass that `RUNS` has for the mode."""

    #: What one output word is called, and what the plot shows.
    unit, plotted = "key", "packets"

    def __new__(cls, args: argparse.Namespace) -> "SorterRun":
        return super().__new__(RUNS[getattr(args, "mode", SorterConfig.mode)])

    @staticmethod
    def add_options(parser: argparse.ArgumentParser) -> None:
        add_signal_options(parser).add_argument(
            "--payload-column",
            metavar="NAME|INDEX",
            help="the column of payloads (default: each key's position in its frame or word)",
        )

    @staticmethod
    def before_reading(options: dict[str, Any]) -> dict[str, Any]:
        """The length of a row may yet set the depth of a word, which bounds `--keep`."""
        depths = MODES["word"].depths
        if options.get("mode") != "word" or "keep" not in options:
            return options
        return {"depth": min(max(options["keep"], depths[0]), depths[-1])} | options

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        self.recording = self.read()
        payloads = self._read_payloads()
        inferred = {} if payloads is None else {"payload": max(1, int(payloads.max()).bit_length())}
        keys = self.fit(self.recording.values, **inferred, **self.inferred())
        self.frames = [Frame(frame) for frame in self.cut(keys)]
        self.lanes = self.config.ports.output.lanes
        if self.config.payload or payloads is not None:
            self._attach_payloads(payloads)
        self._check_output()
        self.check_frames()

    def read(self, **own: Any) -> Recording:
        """The input file. `own` replaces some of the options for reading it."""
        return read_recording(self.args.input, **read_options(self.args) | own)

    def inferred(self) -> dict[str, Any]:
        """The options that follow from the recording's shape."""
        return {}

    def cut(self, values: Samples) -> list[Samples]:
        """The recording's keys or payloads, frame by frame."""
        return cut_into_frames(values, self.args.frame_length)

    def check_frames(self) -> None:
        """Refuse frames that the configuration does not suit, or add a note on them."""

    def accept(self, outputs: list[Beats]) -> None:
        config, lanes = self.config, self.lanes
        self.lengths = [len(beats["data"]) for beats in outputs]
        self.keys = self.values_of(np.concatenate([beats["data"] for beats in outputs]), lanes)
        #: The keys, the payloads and the indices, each with a row of lanes for every output word.
        self.results = {"output": self.keys}
        for name, (offset, width) in config.ports.output.user_fields.items():
            words = np.concatenate([beats["user"] for beats in outputs]) >> offset
            self.results[name] = unpack(words, width // lanes, False, lanes)

    def write(self, path: Path) -> None:
        if len(self.results) == 1:
            write_frames(path, self.keys[:, 0], self.lengths, self.recording)
        elif is_text(path):
            self.write_lines(path)
        else:
            self.write_rows(path)

    def write_lines(self, path: Path) -> None:
        """A table with a line for each output word."""
        columns = frame_columns(self.lengths) if len(self.lengths) > 1 else {}
        if columns and self.config.index:
            columns["place"] = columns.pop("index")  # That name is the core's own here.
        for name, rows in self.results.items():
            columns |= {f"{name}_{n}" if n else name: rows[:, n] for n in range(self.lanes)}
        write_table(path, columns)

    def write_rows(self, path: Path) -> None:
        """An array with a row for each of the input's: of keys, or of records if there is more."""
        arrays = [a.reshape(*self.recording.values.shape[:-1], -1) for a in self.results.values()]
        fields = [(name, a.dtype) for name, a in self.results.items()]
        write_npy(path, np.rec.fromarrays(arrays, dtype=fields) if arrays[1:] else arrays[0])

    def plot(self, path: Path) -> None:
        with figure(path, 2, 1, size=(10, 6), sharey=True) as (_, (above, below)):
            plot_signal(above, self.recording.values.ravel(), color=GREY, linewidth=0.8)
            above.set(title=self.args.input.name, xlabel="input", ylabel=self.recording.name)
            self.plot_keys(below)
            title = f"sorted {self.plotted}, depth {self.config.depth}"
            below.set(title=title, xlabel="output", ylabel=self.recording.name)

    def plot_keys(self, axes: "Axes") -> None:
        plot_signal(axes, self.keys[:, 0], color=BLUE)

    def summary(self) -> str:
        taken = describe_input(self.recording, "key", len(self.frames))
        return f"{taken} gave {count_of(len(self.keys), f'sorted {self.unit}')}."

    def _read_payloads(self) -> Samples | None:
        if (column := self.args.payload_column) is None:
            return None
        carried = self.read(column=column, signed=False, width=None, part=None, float=None)
        payloads = carried.values
        if not np.array_equal(carried.dropped, self.recording.dropped):
            raise Refusal("--gaps drop would part the keys from their payloads: give --gaps hold")
        if payloads.shape != self.recording.values.shape:
            raise Refusal("--payload-column needs the keys in as many columns: give --column")
        if payloads.min() < 0 or int(payloads.max()) >> 64 or (payloads % 1).any():
            raise Refusal(
                f"--payload-column {column!r} must hold whole numbers from 0: pick another"
            )
        return payloads.astype(np.uint64)

    def _attach_payloads(self, column: Samples | None) -> None:
        if column is None:
            shapes = (frame.samples.shape for frame in self.frames)
            payloads = [np.broadcast_to(np.arange(s[-1], dtype=np.uint64), s) for s in shapes]
        else:
            payloads = self.cut(column)
        largest = max(int(frame.max()) for frame in payloads)
        if largest >> self.config.payload or not self.config.payload:
            what = "positions of the keys" if column is None else "payloads"
            raise Refusal(
                f"--payload {self.config.payload} is too narrow: the {what} reach {largest}; "
                f"give --payload {max(1, largest.bit_length())}"
            )
        pairs = zip(self.frames, payloads, strict=True)
        self.frames = [Frame(frame.samples, payloads=carried) for frame, carried in pairs]

    def _check_output(self) -> None:
        output = self.args.output
        check_recording_output(output, self.recording)
        is_table = self.unit != "key" or self.config.ports.output.user
        if is_table and not is_text(output) and output.suffix.lower() != ".npy":
            raise Refusal(
                f"a {output.suffix} file holds no payloads, indices, windows or words: "
                "write .csv or .npy"
            )


class _InLanes(SorterRun):
    """Many keys in each output word."""

    def plot_keys(self, axes: "Axes") -> None:
        for lane in sorted({0, self.lanes // 2, self.lanes - 1}):
            plot_signal(axes, self.keys[:, lane], label=f"position {lane}")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3)


class PacketRun(SorterRun):
    def check_frames(self) -> None:
        config, longest = self.config, len(self.frames[0].samples)
        if longest > config.depth:
            self.notes.append(
                f"A frame of {longest:,} keys gives only its first {config.depth} in sort order. "
                "To keep all, raise --depth, give --frame-length, or use --mode merge."
            )
        if not config.index or longest <= MODES[config.mode].places(config):
            return
        if config.max_frame or longest > MAX_FRAME:
            raise Refusal(
                f"a frame has {longest:,} keys, and --index counts to "
                f"{config.max_frame or MAX_FRAME:,} here: "
                + ("drop --max-frame, or " if longest <= MAX_FRAME else "")
                + "cut it with --frame-length"
            )
        self.config = dataclasses.replace(config, max_frame=longest)

    def write(self, path: Path) -> None:
        if self.config.payload and not self.config.index:
            self.write_lines(path)  # Scripts rely on these records being flat, in an array too.
        else:
            super().write(path)


class MergeRun(SorterRun):
    def inferred(self) -> dict[str, Any]:
        longest = len(self.cut(self.recording.values)[0])
        return {"depth": min(longest, MODES["merge"].depths[-1])}

    def check_frames(self) -> None:
        depth, longest = self.config.depth, len(self.frames[0].samples)
        if longest > depth:
            self.notes.append(f"A frame of {longest:,} keys comes out as sorted runs of {depth:,}.")


class WindowRun(_InLanes):
    unit, plotted = "window", "windows"

    def check_frames(self) -> None:
        if self.recording.values.size * self.lanes > MAX_SAMPLES:
            raise Refusal(
                f"--mode window would give more than {MAX_SAMPLES:,} keys: "
                "lower --depth, or split the input"
            )

    def write(self, path: Path) -> None:
        if is_text(path) or self.config.payload:
            self.write_lines(path)
        else:
            write_npy(path, self.keys.reshape(*self.recording.values.shape[:-1], -1, self.lanes))


class WordRun(_InLanes):
    """Each row is a word, and all are one frame. A plain run of keys is cut into words."""

    unit, plotted = "word", "words"

    def read(self, **own: Any) -> Recording:
        args = self.args
        recording = read_rows(args.input, **read_options(args) | own)
        values, depths = recording.values, MODES["word"].depths
        asked = {n for n in (getattr(args, "depth", None), args.frame_length) if n is not None}
        if len(asked) > 1:
            raise Refusal("--depth and --frame-length both give a word's keys: drop one of them")
        length = asked.pop() if asked else values.shape[-1]
        if length not in depths or (values.ndim > 1 and length != values.shape[-1]):
            raise Refusal(
                f"a row of {args.input} has {count_of(values.shape[-1], 'key')}, and a word "
                + (f"{length}" if length in depths else f"{depths[0]} to {depths[-1]}")
                + (
                    ": give --depth"
                    if values.ndim == 1
                    else ": reshape the input, or match --depth"
                )
            )
        if values.size % length:
            raise Refusal(
                f"the {values.size:,} keys of {args.input} do not make whole words of {length}: "
                "check --depth"
            )
        return dataclasses.replace(recording, values=values.reshape(-1, length))

    def inferred(self) -> dict[str, Any]:
        return {"depth": self.recording.values.shape[-1]}

    def cut(self, values: Samples) -> list[Samples]:
        return [values]

    def write(self, path: Path) -> None:
        (self.write_lines if is_text(path) else self.write_rows)(path)


#: The adapter of each mode, by name.
RUNS: dict[str, type[SorterRun]] = {
    "packet": PacketRun,
    "window": WindowRun,
    "word": WordRun,
    "merge": MergeRun,
}
