"""Biosignals in the European Data Format: EDF with 16 bits a sample, and BDF with 24."""

import dataclasses
import warnings
from typing import Any

from ...golden.errors import Refusal
from .recording import check_count
from .source import Source, decoding
from .table import Block, Table, array_block, side_by_side

#: The version, 160 bytes that name the patient and the recording, then the date and the time.
EDF_HEADER = rb"(?:0 {7}|\xffBIOSEMI)[^\n]{160}\d\d\D\d\d\D\w\w\d\d\D\d\d\D\d\d"
#: edfio decodes every lead of a BDF file at once, which takes several times the file's size.
MAX_BDF_BYTES = 256 << 20

_RECORD_COUNT = slice(236, 244)  # -1 if the recorder did not know it.


def read_edf(source: Source) -> Table:
    """The leads, as the integers that are stored. Annotations are no lead."""
    import edfio

    path, is_bdf = source.path, source.start.startswith(b"\xff")
    if is_bdf and source.size > MAX_BDF_BYTES:
        raise Refusal(f"{path} is BDF and larger than {MAX_BDF_BYTES >> 20} MiB: split it")
    with decoding(path, "EDF or BDF"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About the count of records, which is checked here.
        data, declared = source.stream.read(), int(source.start[_RECORD_COUNT])
        recording: Any = (
            edfio.read_bdf(data, header_encoding="latin-1")
            if is_bdf
            else edfio.read_edf(data, lazy_load_data=True, header_encoding="latin-1")
        )
        leads, records = recording.signals, recording.num_data_records
        names = [lead.label.strip() for lead in leads]
        if records < declared:
            raise Refusal(
                f"{path} declares {declared:,} data records, and is cut short after {records:,}: "
                "copy or export it again"
            )
        check_count(path, min(records, len(leads)))
        if 0 <= declared < records:
            source.warn(f"it declares {declared:,} data records, and all its {records:,} are read")
        if recording.reserved[3:5] == "+D" and not recording.is_continuous:
            source.warn("the recording has breaks, and its parts are read as one frame")

    def load_one(index: int) -> Block:
        lead = leads[index]
        with decoding(path, "EDF or BDF"):
            check_count(path, lead.samples_per_data_record * records)
            if lead.physical_min > lead.physical_max:
                source.warn(f"{names[index]!r} has a negative gain: its stored values are inverted")
            block = array_block(source, lead.digital.reshape(-1, 1))
            return dataclasses.replace(block, sample_rate=lead.sampling_frequency)

    def load(picked: list[int]) -> Block:
        blocks = list(map(load_one, picked))
        if len({block.sample_rate for block in blocks}) > 1:
            rates = (
                f"{names[i]!r} {b.sample_rate:g} Hz" for i, b in zip(picked, blocks, strict=True)
            )
            raise Refusal(
                f"the leads of {path} differ in rate ({', '.join(rates)[:200]}): "
                "pick leads of one rate with --column"
            )
        return side_by_side(path, blocks)

    # BioSemi's lead `Status` holds trigger bits.
    signals = [index for index, name in enumerate(names) if not (is_bdf and name == "Status")]
    bits = 24 if is_bdf else 16
    return Table(names, load, signals, noun="lead", remarks=("as stored",), stored_bits=bits)
