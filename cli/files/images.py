"""Images, with every bit that the file stores.

Pillow cuts 16-bit colour to 8 bits and rescales Netpbm values, so those go to other libraries.
"""

import logging
import math
import warnings
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from ...host.files import replacing
from .npy import read_array, write_npy
from .recording import check_count, real_samples
from .source import IMAGE_FORMATS, decoding, opened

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


def is_image(path: Path) -> bool:
    """Whether the name is that of an image format. `.npy` is not."""
    return path.suffix.lower() in IMAGE_SUFFIXES


def read_image(path: Path) -> Samples:
    """Rows by columns, or rows by columns by channels. A palette is replaced by its colours."""
    with opened(path) as (stream, kind):
        return decode_image(path, stream, kind)


def decode_image(path: Path, stream: BinaryIO, kind: str) -> Samples:
    """`read_image` for a file that is open."""
    if kind == "npy":
        pixels = read_array(path, stream)
    elif kind in IMAGE_FORMATS:
        with decoding(path, "an image"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            decoders = {"png": _read_png, "tiff": _read_tiff, "netpbm": _read_netpbm}
            pixels = decoders.get(kind, _read_with_pillow)(path, stream)
    else:
        raise Refusal(f"{path} is not an image: give a PNG, TIFF, JPEG, PGM or .npy file")
    if pixels.ndim not in (2, 3):
        raise Refusal(
            f"{path} has shape {pixels.shape}: give rows by columns, or rows by columns by channels"
        )
    return real_samples(path, pixels)


def check_image_output(path: Path, pixels: Samples) -> None:
    """Refuse a format that cannot hold such pixels. Call it with the input, before long work."""
    suffix = path.suffix.lower()
    if suffix not in (*IMAGE_SUFFIXES, ".npy"):
        raise Refusal(
            f"cannot write an image to {path}: end the name with .png, .tif, .jpg, .pgm or .npy"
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


def write_image(path: Path, pixels: Samples) -> None:
    """Write in the format that the suffix names. A `uint16` image stays at 16 bits."""
    check_image_output(path, pixels)
    suffix = path.suffix.lower()
    if suffix != ".npy" and pixels.shape[2:] == (1,):
        pixels = pixels[..., 0]
    if suffix in WRITABLE:
        deep = WRITABLE[suffix][1] > 8 and (pixels.dtype == np.uint16 or pixels.max() > 255)
        pixels = pixels.astype(np.uint16 if deep else np.uint8)
    with replacing(path) as (draft,):
        if suffix == ".npy":
            write_npy(draft, pixels)
        elif suffix in (".tif", ".tiff"):
            _write_tiff(draft, pixels)
        elif suffix in (".pgm", ".ppm", ".pnm"):
            import netpbmfile

            kind = "P5" if pixels.ndim == 2 else "P6"
            netpbmfile.imwrite(draft, pixels, magicnumber=kind, maxval=np.iinfo(pixels.dtype).max)
        elif pixels.dtype == np.uint16 and pixels.ndim == 3:
            _write_deep_png(draft, pixels)
        else:
            from PIL import Image

            Image.fromarray(pixels).save(draft, quality=JPEG_QUALITY)


def _read_with_pillow(path: Path, stream: BinaryIO) -> Samples:
    from PIL import Image, ImageOps

    try:
        image: Image.Image = Image.open(stream)
    except Image.DecompressionBombError:
        check_count(path, 1 << 62)
        raise
    check_count(path, image.width * image.height * len(image.getbands()))
    image = ImageOps.exif_transpose(image) or image  # As a viewer shows it.
    if image.mode in ("P", "PA"):
        colours = np.asarray(image.convert("RGBA" if image.has_transparency_data else "RGB"))
        grey = colours.shape[2] == 3 and (colours == colours[..., :1]).all()
        return colours[..., 0] if grey else colours
    shown_as = {"1": "L", "CMYK": "RGB", "YCbCr": "RGB"}
    return np.asarray(image.convert(shown_as[image.mode]) if image.mode in shown_as else image)


def _read_png(path: Path, stream: BinaryIO) -> Samples:
    import png

    width, height, rows, info = png.Reader(file=stream).read()
    if info["bitdepth"] < 16 or info["planes"] == 1:
        stream.seek(0)
        return _read_with_pillow(path, stream)
    check_count(path, width * height * info["planes"])
    return np.array([np.asarray(row, dtype=np.uint16) for row in rows]).reshape(height, width, -1)


def _read_tiff(path: Path, stream: BinaryIO) -> Samples:
    import tifffile

    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    with tifffile.TiffFile(stream, name="image.tif") as tiff:
        page, stack = tiff.pages[0], tiff.series[0]
        if stack.size > page.size:
            raise Refusal(f"{path} is a stack of shape {stack.shape}: save one image per file")
        check_count(path, page.size)
        plain = page.photometric.name in ("MINISBLACK", "RGB") and page.bitspersample > 1
        if plain and page.compression in tifffile.TIFF.DECOMPRESSORS:
            try:
                pixels: Samples = page.asarray()
                return np.moveaxis(pixels, 0, -1) if page.axes.startswith("S") else pixels
            except (ValueError, NotImplementedError, ImportError):
                pass  # Some predictors and bit depths need a codec too.
        if page.bitspersample > 8 and page.samplesperpixel > 1:
            raise Refusal(
                f"cannot decode the deep colour in {path}: save it without compression, "
                "or run 'pip install imagecodecs'"
            )
    stream.seek(0)
    return _read_with_pillow(path, stream)


def _read_netpbm(path: Path, stream: BinaryIO) -> Samples:
    import netpbmfile

    with netpbmfile.NetpbmFile(stream) as image:
        check_count(path, math.prod(image.shape))
        if image.frames > 1:
            raise Refusal(f"{path} holds {image.frames} images: save one image per file")
        return np.asarray(image.asarray())


def _write_tiff(path: Path, pixels: Samples) -> None:
    import tifffile

    colour = pixels.shape[2:] in ((3,), (4,))
    layout = {"planarconfig": "contig"} if pixels.ndim == 3 else {}
    tifffile.imwrite(path, pixels, photometric="rgb" if colour else "minisblack", **layout)


def _write_deep_png(path: Path, pixels: Samples) -> None:
    import png

    height, width, channels = pixels.shape
    writer = png.Writer(width, height, greyscale=channels < 3, alpha=channels != 3, bitdepth=16)
    with path.open("wb") as stream:
        writer.write_packed(stream, (row.astype(">u2").tobytes() for row in pixels))
