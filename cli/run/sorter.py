"""`rankcore run sorter`."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from ...golden.configs.sorter import SorterConfig
from ...golden.errors import Refusal
from ...golden.windows import Samples
from ...host.plots import BLUE, GREY, figure, plot_signal
from ...tb.stimulus import Beats, Frame, unpack
from ..files import (
    check_recording_output,
    count_of,
    frame_columns,
    is_text,
    read_input,
    read_options,
    read_recording,
    write_frames,
    write_table,
)
from ..files.arrays import write_npy
from ..files.recording import MAX_SAMPLES
from .adapter import Adapter
from .signals import add_signal_options, cut_into_frames, describe_input


class SorterRun(Adapter[SorterConfig]):
    """A recording as keys, in packets or in a sliding window."""

    @staticmethod
    def add_options(parser: argparse.ArgumentParser) -> None:
        add_signal_options(parser).add_argument(
            "--payload-column",
            metavar="NAME|INDEX",
            help="the column of payloads (default: each key's position in its frame)",
        )

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__(args)
        self.recording = read_input(args)
        payloads = self._read_payloads()
        inferred = {} if payloads is None else {"payload": max(1, int(payloads.max()).bit_length())}
        keys = cut_into_frames(self.fit(self.recording.values, **inferred), args.frame_length)
        self.lanes = self.config.depth if self.config.mode == "window" else 1
        self.frames = [Frame(frame) for frame in keys]
        if self.config.payload or payloads is not None:
            self._attach_payloads(payloads)
        self._check_output()
        if self.config.mode == "packet" and len(keys[0]) > self.config.depth:
            self.notes.append(
                f"A frame of {len(keys[0]):,} keys gives only its first {self.config.depth} in "
                "sort order. To keep all, raise --depth or give --frame-length."
            )

    def accept(self, outputs: list[Beats]) -> None:
        self.lengths = [len(beats["data"]) for beats in outputs]
        self.keys = self.values_of(np.concatenate([beats["data"] for beats in outputs]), self.lanes)
        self.columns = _lane_columns("output", self.keys)
        if self.config.payload:
            words = np.concatenate([beats["user"] for beats in outputs])
            payloads = unpack(words, self.config.payload, False, self.lanes)
            self.columns |= _lane_columns("payload", payloads)

    def write(self, path: Path) -> None:
        if len(self.columns) == 1 and self.config.mode == "packet":
            write_frames(path, self.keys[:, 0], self.lengths, self.recording)
        elif is_text(path) or self.config.payload:
            places = frame_columns(self.lengths) if len(self.lengths) > 1 else {}
            write_table(path, places | self.columns)
        else:
            write_npy(path, self.keys.reshape(*self.recording.values.shape[:-1], -1, self.lanes))

    def plot(self, path: Path) -> None:
        config = self.config
        with figure(path, 2, 1, size=(10, 6), sharey=True) as (_, (above, below)):
            plot_signal(above, self.recording.values.ravel(), color=GREY, linewidth=0.8)
            above.set(title=self.args.input.name, xlabel="input", ylabel=self.recording.name)
            if config.mode == "packet":
                plot_signal(below, self.keys[:, 0], color=BLUE)
            else:
                for lane in sorted({0, self.lanes // 2, self.lanes - 1}):
                    plot_signal(below, self.keys[:, lane], label=f"position {lane}")
                below.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3)
            title = f"sorted {config.mode}s, depth {config.depth}"
            below.set(title=title, xlabel="output", ylabel=self.recording.name)

    def summary(self) -> str:
        taken = describe_input(self.recording, "key", len(self.frames))
        given = count_of(len(self.keys), "sorted " + ("window" if self.lanes > 1 else "key"))
        return f"{taken} gave {given}."

    def _read_payloads(self) -> Samples | None:
        if (column := self.args.payload_column) is None:
            return None
        own: dict[str, Any] = {"column": column, "signed": False, "width": None, "part": None}
        carried = read_recording(self.args.input, **read_options(self.args) | own)
        payloads = carried.values
        if not np.array_equal(carried.dropped, self.recording.dropped):
            raise Refusal("--gaps drop would part the keys from their payloads: give --gaps hold")
        if payloads.shape != self.recording.values.shape:
            raise Refusal("--payload-column needs the keys in a column too: give --column")
        if payloads.min() < 0 or int(payloads.max()) >> 64 or (payloads % 1).any():
            raise Refusal(
                f"--payload-column {column!r} must hold whole numbers from 0: pick another"
            )
        return payloads.astype(np.uint64)

    def _attach_payloads(self, column: Samples | None) -> None:
        if column is None:
            payloads = [np.arange(len(frame.samples), dtype=np.uint64) for frame in self.frames]
        else:
            payloads = cut_into_frames(column, self.args.frame_length)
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
        output, values = self.args.output, self.recording.values
        check_recording_output(output, self.recording)
        is_table = self.config.mode == "window" or self.config.payload
        if is_table and not is_text(output) and output.suffix.lower() != ".npy":
            raise Refusal(
                f"a {output.suffix} file holds no payloads or windows: write .csv or .npy"
            )
        if values.size * self.lanes > MAX_SAMPLES:
            raise Refusal(
                f"--mode window would give more than {MAX_SAMPLES:,} keys: "
                "lower --depth, or split the input"
            )


def _lane_columns(name: str, rows: Samples) -> dict[str, Samples]:
    return {f"{name}_{lane}" if lane else name: rows[:, lane] for lane in range(rows.shape[1])}
