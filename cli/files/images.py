"""Reading images, upright and with the values that the file stores.

Pillow cuts 16-bit colour to 8 bits, stretches shallow grey and Netpbm values, and misreads some
TIFFs, so those go to other libraries.
"""

import contextlib
import logging
import math
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...golden.errors import Refusal
from ...golden.windows import Samples
from .recording import check_count
from .source import Source, decoding
from .table import Table, array_block

_NETPBM_HEADER = re.compile(rb"P[2356](?:(?:\s|#[^\n]*+)++\d++){3}\s")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".log")
#: For each TIFF orientation: whether to swap the axes, and then the step along each.
_TURNS = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}


def read_common(source: Source) -> Table:
    """Any image that Pillow reads rightly. A palette is replaced by its colours."""
    from PIL import Image, ImageOps

    path = source.path
    with _decoding(source):
        source.stream.seek(0)
        try:
            image: Image.Image = Image.open(source.stream)
        except Image.DecompressionBombError:
            check_count(path, 1 << 62)
            raise
        check_count(path, image.width * image.height * len(image.getbands()))
        if image.format not in ("MPO", "TIFF"):  # Their further pictures may be previews.
            _check_single(source, getattr(image, "n_frames", 1), "frames")
        image.load()
        image = ImageOps.exif_transpose(image) or image  # As a viewer shows it.
        shown_as = {"1": "L", "CMYK": "RGB", "YCbCr": "RGB"}
        if image.mode in ("P", "PA"):
            colours = image.convert("RGBA" if image.has_transparency_data else "RGB")
            return _channels(source, _grey_if_so(np.asarray(colours)))
        return _channels(source, np.asarray(image.convert(shown_as.get(image.mode, image.mode))))


def read_png(source: Source) -> Table:
    """A PNG of any depth."""
    import png

    with _decoding(source):
        width, height, rows, info = png.Reader(file=source.stream).read()
        depth, planes = info["bitdepth"], info["planes"]
        is_shallow_grey = depth < 8 and info["greyscale"]
        if not (is_shallow_grey or (depth == 16 and planes > 1)):
            return read_common(source)
        check_count(source.path, width * height * planes)
        kind = np.uint8 if is_shallow_grey else np.uint16
        pixels = np.array([np.asarray(row, dtype=kind) for row in rows])
        return _channels(source, pixels.reshape(height, width, planes), (1 << depth) - 1)


def read_tiff(source: Source) -> Table:
    """A TIFF of one page, in any compression. Black is 0, whatever the file calls it."""
    import tifffile

    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    with _decoding(source), tifffile.TiffFile(source.stream, name="image.tif") as tiff:
        pages: list[Any] = [page for page in tiff.pages if not page.subfiletype & 0b101]
        page = pages[0] if pages else tiff.pages[0]  # Those left out are previews and masks.
        _check_single(source, max(len(pages), tiff.series[0].size // page.size), "pages")
        check_count(source.path, page.size)
        colours, depth = page.photometric.name, page.bitspersample
        if colours not in ("MINISBLACK", "MINISWHITE", "RGB", "PALETTE", "CFA", "LINEAR_RAW"):
            if depth > 8:
                raise Refusal(f"{source.path} has deep {colours} colour: save it as RGB")
            return read_common(source)
        pixels = page.asarray()
        pixels = np.moveaxis(pixels, 0, -1) if page.axes.startswith("S") else pixels
        pixels = pixels.astype(np.uint8) if pixels.dtype == bool else pixels
        white = (1 << depth) - 1 if pixels.dtype.kind == "u" and isinstance(depth, int) else None
        if colours == "PALETTE":
            indices = np.atleast_3d(pixels)[..., 0]
            pixels, white = _grey_if_so((page.colormap.T >> 8).astype(np.uint8)[indices]), None
        elif colours == "MINISWHITE" and white:
            grey = np.atleast_3d(pixels)[..., 0]
            np.subtract(white, grey, out=grey)
        elif colours == "MINISWHITE":
            source.warn("its lowest value is white, and its signed values are read as stored")
        swap, down, across = _TURNS.get(page.tags.valueof("Orientation", 1), (False, 1, 1))
        return _channels(
            source, (pixels.swapaxes(0, 1) if swap else pixels)[::down, ::across], white
        )


def is_netpbm(source: Source) -> bool:
    """A table's column may be named P2 as well, so such a suffix decides against it."""
    return bool(_NETPBM_HEADER.match(source.start)) and source.suffix not in _TABLE_SUFFIXES


def read_netpbm(source: Source) -> Table:
    """A PGM or PPM, with any maximum."""
    import netpbmfile

    with _decoding(source), netpbmfile.NetpbmFile(source.stream) as image:
        check_count(source.path, math.prod(image.shape))
        _check_single(source, image.frames, "images")
        return _channels(source, np.asarray(image.asarray()), int(image.maxval))


@contextlib.contextmanager
def _decoding(source: Source) -> Iterator[None]:
    with decoding(source.path, "an image"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def _check_single(source: Source, count: int, things: str) -> None:
    if count > 1:
        raise Refusal(f"{source.path} is a stack of {count:,} {things}: save one image per file")


def _grey_if_so(colours: Samples) -> Samples:
    is_grey = colours.shape[2] == 3 and (colours == colours[..., :1]).all()
    return colours[..., 0] if is_grey else colours


def _channels(source: Source, pixels: Samples, white: int | None = None) -> Table:
    layers = np.atleast_3d(pixels)
    count = layers.shape[2]
    return Table(
        ["red", "green", "blue", "alpha"][:count] if count in (3, 4) else [""] * count,
        lambda picked: array_block(source, layers[..., picked]),
        noun="channel",
        quantity="level",
        white=white,
    )
