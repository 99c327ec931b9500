"""Writing images, at the depth of the input where the format has it."""

import math
from pathlib import Path

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from ...host.files import replacing
from .arrays import write_npy
from .memory_output import is_memory, write_memory
from .recording import Recording

#: The channel counts that each format holds, and its most bits per sample.
WRITABLE = {
    ".png": ((1, 2, 3, 4), 16),
    ".pgm": ((1,), 16),
    ".ppm": ((3,), 16),
    ".pnm": ((1, 3), 16),
    ".jpg": ((1, 3), 8),
    ".jpeg": ((1, 3), 8),
    ".bmp": ((1, 3), 8),
}
IMAGE_SUFFIXES = (*WRITABLE, ".tif", ".tiff")
JPEG_QUALITY = 95
SHALLOW_WHITES = (1, 3, 15)  # The value of white in grey images of 1, 2 and 4 bits.


def is_image(path: Path) -> bool:
    """Whether the name is that of an image format. `.npy` is not."""
    return path.suffix.lower() in IMAGE_SUFFIXES


def check_image_output(path: Path, pixels: Samples) -> None:
    """Refuse a format that cannot hold such pixels. Call it with the input, before long work."""
    suffix = path.suffix.lower()
    if is_memory(path):
        return
    if suffix not in (*IMAGE_SUFFIXES, ".npy"):
        raise Refusal(
            f"cannot write an image to {path}: end the name with .png, .tif, .jpg, .pgm or .npy, "
            "or .hex, .mem, .coe or .mif"
        )
    if suffix != ".npy" and not pixels.size:
        raise Refusal(f"the result has no pixels for a {suffix} file: use another --border")
    if suffix in WRITABLE:
        channel_counts, bits = WRITABLE[suffix]
        channels = math.prod(pixels.shape[2:])
        if channels not in channel_counts:
            raise Refusal(f"a {suffix} file cannot hold {channels} channel(s): write .tif or .npy")
        if pixels.dtype.kind == "f" or pixels.min() < 0 or int(pixels.max()) >> bits:
            raise Refusal(
                f"a {suffix} file holds whole numbers from 0 to {(1 << bits) - 1} only: "
                "write .tif or .npy"
            )


def write_image(path: Path, pixels: Samples, like: Recording | None = None) -> None:
    """Write in the format that the suffix names. The maximum value, white, is that of `like`."""
    check_image_output(path, pixels)
    like, suffix = like or Recording(pixels), path.suffix.lower()
    if is_memory(path):
        write_memory(path, pixels, like)
        return
    if suffix != ".npy" and pixels.shape[2:] == (1,):
        pixels = pixels[..., 0]
    if suffix in WRITABLE:
        deep = WRITABLE[suffix][1] > 8 and (pixels.dtype == np.uint16 or pixels.max() > 255)
        pixels = pixels.astype(np.uint16 if deep else np.uint8)
    white = like.white if like.white and pixels.max(initial=0) <= like.white else None
    shallow = white if white in SHALLOW_WHITES and pixels.dtype == np.uint8 else None
    with replacing(path) as (draft,):
        if suffix == ".npy":
            write_npy(draft, pixels)
        elif suffix in (".tif", ".tiff"):
            _write_tiff(draft, pixels.astype(bool) if shallow == 1 and pixels.ndim == 2 else pixels)
        elif suffix in (".pgm", ".ppm", ".pnm"):
            _write_netpbm(draft, pixels, min(white or math.inf, np.iinfo(pixels.dtype).max))
        elif suffix == ".png" and shallow and pixels.ndim == 2:
            _write_png(draft, pixels, shallow.bit_length())
        elif pixels.dtype == np.uint16 and pixels.ndim == 3:
            _write_png(draft, pixels, 16)
        else:
            from PIL import Image

            stretched = pixels * (255 // shallow) if shallow and suffix != ".png" else pixels
            Image.fromarray(stretched).save(draft, quality=JPEG_QUALITY)


def _write_netpbm(path: Path, pixels: Samples, white: float) -> None:
    height, width = pixels.shape[:2]
    header = f"{'P5' if pixels.ndim == 2 else 'P6'} {width} {height} {white}\n"
    path.write_bytes(header.encode() + pixels.astype(">u2" if white > 255 else "u1").tobytes())


def _write_tiff(path: Path, pixels: Samples) -> None:
    import tifffile

    colour = pixels.shape[2:] in ((3,), (4,))
    layout = {"planarconfig": "contig"} if pixels.ndim == 3 else {}
    tifffile.imwrite(path, pixels, photometric="rgb" if colour else "minisblack", **layout)


def _write_png(path: Path, pixels: Samples, depth: int) -> None:
    """Write a PNG at one of the depths that Pillow cannot write."""
    import png

    height, width, channels = np.atleast_3d(pixels).shape
    writer = png.Writer(
        width, height, greyscale=channels < 3, alpha=channels in (2, 4), bitdepth=depth
    )
    with path.open("wb") as stream:
        if depth == 16:
            writer.write_packed(stream, (row.astype(">u2").tobytes() for row in pixels))
        else:
            writer.write(stream, pixels.tolist())
