"""Readers and writers for users' recordings, maps and images."""

from .image_output import check_image_output, is_image, write_image
from .inputs import (
    print_warnings,
    read_image,
    read_input,
    read_maps,
    read_picture,
    read_recording,
)
from .memory_output import is_memory
from .options import add_input_options, read_options
from .outputs import (
    check_outputs,
    check_recording_output,
    frame_columns,
    is_text,
    write_frames,
    write_recording,
    write_table,
)
from .quantise import Quantised, quantise
from .recording import Recording, count_of

__all__ = [
    "Quantised",
    "Recording",
    "add_input_options",
    "check_image_output",
    "check_outputs",
    "check_recording_output",
    "count_of",
    "frame_columns",
    "is_image",
    "is_memory",
    "is_text",
    "print_warnings",
    "quantise",
    "read_image",
    "read_input",
    "read_maps",
    "read_options",
    "read_picture",
    "read_recording",
    "write_frames",
    "write_image",
    "write_recording",
    "write_table",
]
