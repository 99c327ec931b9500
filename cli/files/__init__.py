"""Readers and writers for users' recordings and images."""

from .images import check_image_output, is_image, read_image, write_image
from .inputs import add_input_options, read_input, read_recording
from .outputs import (
    check_outputs,
    check_recording_output,
    frame_columns,
    is_text,
    write_recording,
    write_table,
)
from .quantise import Quantised, quantise
from .recording import Recording

__all__ = [
    "Quantised",
    "Recording",
    "add_input_options",
    "check_image_output",
    "check_outputs",
    "check_recording_output",
    "frame_columns",
    "is_image",
    "is_text",
    "quantise",
    "read_image",
    "read_input",
    "read_recording",
    "write_image",
    "write_recording",
    "write_table",
]
