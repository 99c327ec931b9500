"""Reading a file whose rows belong together, such as the words of a sorter."""

import dataclasses
from pathlib import Path
from typing import Any

from ...golden.errors import Refusal
from .options import ReadOptions
from .reading import Reading
from .recording import Recording
from .source import opened


def read_rows(path: Path, **options: Any) -> Recording:
    """Rows by columns, or one plain run of samples. See `ReadOptions`.

    Text gives all of its numeric columns but a named time or index, or those that `column` lists.
    """
    with opened(path, ReadOptions(**options)) as source:
        reading = Reading(source)
        recording = reading.finish(
            reading.load(reading.pick(None if reading.format.is_text else 1))
        )
    values = recording.values[..., 0] if recording.values.shape[-1] == 1 else recording.values
    if values.ndim > 2:
        raise Refusal(f"{path} has shape {values.shape}: reshape it to rows by columns")
    return dataclasses.replace(recording, values=values)
