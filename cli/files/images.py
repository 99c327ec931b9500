"""Reading images, upright and with the values that the file stores.

Pillow cuts 16-bit colour to 8 bits, stretches shallow grey and Netpbm values, and misreads some
TIFFs, so those go to other libraries.
"""

import contextlib
import dataclasses
import logging
import math
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...golden.errors import Refusal, require_range
from ...golden.windows import Samples
from .recording import check_count
from .source import Source, decoding
from .table import Table, array_block

_NETPBM_HEADER = re.compile(rb"P[2356](?:(?:\s|#[^\n]*+)++\d++){3}\s")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".log")
#: The bits of a TIFF page's NewSubfileType for a preview, a mask, a depth map and an enhanced copy.
_NO_FULL_PICTURE = 0b11101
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


def read_common(source: Source, page: int | None = None) -> Table:
    """Any image that Pillow reads rightly. `page` picks one of a TIFF's."""
    from PIL import Image, ImageOps

    path = source.path
    with _decoding(source):
        source.stream.seek(0)
        try:
            image: Image.Image = Image.open(source.stream)
        except Image.DecompressionBombError:
            check_count(path, 1 << 62)
            raise
        has_previews = image.format in ("MPO", "TIFF")  # Their further pictures are not frames.
        count = 1 if has_previews else getattr(image, "n_frames", 1)
        if chosen := _chosen(source, count, "frames") or page:
            image.seek(chosen)
        check_count(path, image.width * image.height * len(image.getbands()))
        image.load()
        image = ImageOps.exif_transpose(image) or image  # As a viewer shows it.
        shown_as = {"1": "L", "CMYK": "RGB", "YCbCr": "RGB"}
        if image.mode in ("P", "PA"):
            colours = image.convert("RGBA" if image.has_transparency_data else "RGB")
            pixels = _grey_if_so(np.asarray(colours))
        else:
            pixels = np.asarray(image.convert(shown_as.get(image.mode, image.mode)))
        return _channels(source, pixels, is_of_stack=count > 1)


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
    """A TIFF or a DNG, in any compression. Black is 0, even where the file stores white as 0."""
    import tifffile

    logging.getLogger("tifffile").setLevel(logging.CRITICAL)
    with _decoding(source), tifffile.TiffFile(source.stream, name="image.tif") as tiff:
        pages = _full_pages(source, tiff)
        # ImageJ may describe only the first page of a stack, and the others just follow it.
        count = max(len(pages), tiff.series[0].size // pages[0].size)
        chosen = _chosen(source, count, "pages")
        page = pages[chosen if count == len(pages) else 0]
        check_count(source.path, page.size * (count // len(pages)))
        colours, depth = page.photometric.name, page.bitspersample
        if colours not in ("MINISBLACK", "MINISWHITE", "RGB", "PALETTE", "CFA", "LINEAR_RAW"):
            if depth > 8 or page.is_subifd or count > len(pages):
                raise Refusal(f"{source.path} has {depth}-bit {colours} colour: save it as RGB")
            table = read_common(source, page.index)
            return dataclasses.replace(table, has_picked_frame=count > 1)
        if count > len(pages):
            pixels = tiff.series[0].asarray().reshape(count, *page.shape)[chosen]
        else:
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
        upright = (pixels.swapaxes(0, 1) if swap else pixels)[::down, ::across]
        return _channels(source, upright, white, is_of_stack=count > 1)


def _full_pages(source: Source, tiff: Any) -> list[Any]:
    """The pages that are no preview or mask. A DNG keeps its picture below its preview's page."""
    top = list(tiff.pages)
    below = (child for page in top for child in page.pages or ())
    for pages in (top, below):
        if full := [page for page in pages if not page.subfiletype & _NO_FULL_PICTURE]:
            return full
    source.warn("it holds only a preview or a mask, and that is read")
    return top[:1]


def is_netpbm(source: Source) -> bool:
    """Whether it has the header. A table may start with a column named P2, so its suffix wins."""
    return bool(_NETPBM_HEADER.match(source.start)) and source.suffix not in _TABLE_SUFFIXES


def read_netpbm(source: Source) -> Table:
    """A PGM or PPM, with any maximum."""
    import netpbmfile

    with _decoding(source), netpbmfile.NetpbmFile(source.stream) as image:
        check_count(source.path, math.prod(image.shape))
        chosen, is_stack = _chosen(source, image.frames, "images"), image.frames > 1
        pixels = np.asarray(image.asarray())
        pixels = pixels[chosen] if is_stack else pixels
        return _channels(source, pixels, int(image.maxval), is_of_stack=is_stack)


@contextlib.contextmanager
def _decoding(source: Source) -> Iterator[None]:
    with decoding(source.path, "an image"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def _chosen(source: Source, count: int, things: str) -> int:
    """Which of the file's `count` pictures to read. If there are several, `--frame` must say."""
    if count <= 1:
        return 0
    if source.options.frame is None:
        raise Refusal(f"{source.path} is a stack of {count:,} {things}: pick one with --frame")
    require_range("--frame", source.options.frame, 0, count - 1)
    return source.options.frame


def _grey_if_so(colours: Samples) -> Samples:
    is_grey = colours.shape[2] == 3 and (colours == colours[..., :1]).all()
    return colours[..., 0] if is_grey else colours


def _channels(
    source: Source, pixels: Samples, white: int | None = None, *, is_of_stack: bool = False
) -> Table:
    layers = np.atleast_3d(pixels)
    count = layers.shape[2]
    return Table(
        ["red", "green", "blue", "alpha"][:count] if count in (3, 4) else [""] * count,
        lambda picked: array_block(source, layers[..., picked]),
        noun="channel",
        quantity="level",
        white=white,
        has_picked_frame=is_of_stack,
    )
