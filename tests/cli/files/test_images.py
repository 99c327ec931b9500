import struct
import zlib

import numpy as np
import pytest
import tifffile
from PIL import Image

from rankcore.cli.files import read_image, read_picture, read_recording, write_image
from rankcore.golden.errors import Refusal


def picture(kind, *channels):
    return np.random.default_rng(0).integers(0, np.iinfo(kind).max, (5, 7, *channels), kind)


def png(width, height, depth, colour_type, rows):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, depth, colour_type, 0, 0, 0)
    data = b"IDAT" + zlib.compress(b"".join(b"\0" + row for row in rows))
    return b"\x89PNG\r\n\x1a\n" + chunk(header) + chunk(data) + chunk(b"IEND")


@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
@pytest.mark.parametrize(
    ("suffix", "channels"),
    [
        *((suffix, c) for suffix in (".png", ".TIF", ".npy") for c in ((), (2,), (3,), (4,))),
        (".pgm", ()),
        (".ppm", (3,)),
    ],
)
def test_lossless_round_trips(tmp_path, suffix, channels, kind):
    pixels = picture(kind, *channels)
    write_image(tmp_path / f"a{suffix}", pixels)
    np.testing.assert_array_equal(read_image(tmp_path / f"a{suffix}"), pixels, strict=True)


def test_deep_colour_png_keeps_its_low_bits(tmp_path):
    pixels = picture(np.uint16, 3)
    (tmp_path / "a.png").write_bytes(png(7, 5, 16, 2, [r.astype(">u2").tobytes() for r in pixels]))
    np.testing.assert_array_equal(read_image(tmp_path / "a.png"), pixels, strict=True)


@pytest.mark.parametrize(
    "content", [b"P5 2 1 1023\n\x03\xff\x01\x00", b"P2\n# a\n2 1\n1023\n1023 256\n"]
)
def test_pgm_values_are_not_rescaled(tmp_path, content):
    (tmp_path / "a.pgm").write_bytes(content)
    assert read_image(tmp_path / "a.pgm").tolist() == [[1023, 256]]


@pytest.mark.parametrize("suffix", [".png", ".tif", ".bmp"])
def test_a_palette_gives_its_colours(tmp_path, suffix):
    image = Image.fromarray(np.uint8([[0, 1]]))
    image.putpalette([200, 10, 20, 1, 2, 3])
    image.save(tmp_path / f"a{suffix}")
    assert read_image(tmp_path / f"a{suffix}").tolist() == [[[200, 10, 20], [1, 2, 3]]]


@pytest.mark.parametrize("pixels", [picture(np.uint8, 3), picture(np.uint16)])
def test_tiff_with_lzw(tmp_path, pixels):
    Image.fromarray(pixels).save(tmp_path / "a.tif", compression="tiff_lzw")
    np.testing.assert_array_equal(read_image(tmp_path / "a.tif"), pixels, strict=True)


def test_tiff_with_separate_planes(tmp_path):
    pixels = picture(np.uint16, 3)
    planes = np.moveaxis(pixels, -1, 0)
    tifffile.imwrite(
        tmp_path / "a.tif", planes, photometric="rgb", planarconfig="separate", byteorder=">"
    )
    np.testing.assert_array_equal(read_image(tmp_path / "a.tif"), pixels, strict=True)


def test_jpeg_is_close_and_upright(tmp_path):
    ramp = np.uint8(np.add.outer(np.arange(16), np.arange(32)) * 5)
    write_image(tmp_path / "a.jpg", ramp)
    assert np.abs(read_image(tmp_path / "a.jpg").astype(int) - ramp).max() < 4
    turned = Image.Exif()
    turned[0x0112] = 6
    Image.fromarray(ramp).save(tmp_path / "b.jpg", exif=turned)
    assert read_image(tmp_path / "b.jpg").shape == (32, 16)


def test_an_image_as_frames(tmp_path):
    pixels = picture(np.uint8, 3)
    write_image(tmp_path / "a.png", pixels)
    assert read_recording(tmp_path / "a.png", "green").values.tolist() == pixels[..., 1].tolist()
    with pytest.raises(Refusal, match="3 channels"):
        read_recording(tmp_path / "a.png")


@pytest.mark.parametrize(
    ("name", "pixels"),
    [
        ("a.jpg", picture(np.uint16)),
        ("a.jpg", picture(np.uint8, 4)),
        ("a.pgm", picture(np.uint8, 3)),
        ("a.png", np.array([[-1]])),
        ("a.png", np.array([[0.5]])),
        ("a.png", np.zeros((0, 3), np.uint8)),
        ("a.doc", picture(np.uint8)),
    ],
)
def test_a_format_that_cannot_hold_the_pixels_is_refused(tmp_path, name, pixels):
    with pytest.raises(Refusal):
        write_image(tmp_path / name, pixels)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", [".png", ".tif", ".jpg", ".pgm", ".npy"])
@pytest.mark.parametrize("share", [0.05, 0.7])
def test_a_cut_file_is_refused(tmp_path, suffix, share):
    path = tmp_path / f"a{suffix}"
    write_image(path, np.random.default_rng(0).integers(0, 255, (40, 40), np.uint8))
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    with pytest.raises(Refusal, match="cannot read"):
        read_image(path)


@pytest.mark.parametrize("side", [9_000, 100_000])
@pytest.mark.parametrize(("depth", "colour_type"), [(8, 0), (16, 2)])
def test_too_many_pixels_are_refused_from_the_header(tmp_path, side, depth, colour_type):
    (tmp_path / "a.png").write_bytes(png(side, side, depth, colour_type, []))
    with pytest.raises(Refusal, match="more than"):
        read_image(tmp_path / "a.png")


@pytest.mark.parametrize("together", [True, False])
def test_a_stack_is_refused(tmp_path, together):
    pages = np.zeros((6, 5, 7), np.uint8)
    for part in [pages] if together else pages:
        tifffile.imwrite(tmp_path / "a.tif", part, append=True)
    with pytest.raises(Refusal, match="stack of 6 pages"):
        read_image(tmp_path / "a.tif")


@pytest.mark.parametrize("suffix", [".gif", ".png"])
def test_an_animation_is_refused(tmp_path, suffix):
    first, second = (Image.new("L", (3, 2), level) for level in (0, 9))
    first.save(tmp_path / f"a{suffix}", save_all=True, append_images=[second])
    with pytest.raises(Refusal, match="2 frames"):
        read_image(tmp_path / f"a{suffix}")


@pytest.mark.parametrize("kind", ["pages", "truncated", "gif", "pgm"])
def test_frame_picks_a_picture_of_a_stack(tmp_path, kind):
    stack, path = np.arange(30, dtype=np.uint8).reshape(3, 2, 5) * 8, tmp_path / "stack"
    if kind == "gif":
        first, *rest = map(Image.fromarray, stack)
        first.save(path, "GIF", save_all=True, append_images=rest)
    elif kind == "pgm":
        path.write_bytes(b"P5 5 2 255\n" + stack.tobytes())
    else:
        tifffile.imwrite(path, stack, photometric="minisblack", truncate=kind == "truncated")
    assert np.atleast_3d(read_picture(path, frame=2).values)[..., 0].tolist() == stack[2].tolist()
    with pytest.raises(Refusal, match="--frame 3 is out of range"):
        read_picture(path, frame=3)


def test_a_raw_picture_below_its_preview(tmp_path):
    mosaic, preview = np.arange(24, dtype=np.uint16).reshape(4, 6) * 99, np.zeros((2, 3), np.uint8)
    with tifffile.TiffWriter(tmp_path / "a.dng") as tiff:
        tiff.write(preview, subfiletype=1, subifds=2, metadata=None)
        tiff.write(preview, subfiletype=1, metadata=None)
        tiff.write(mosaic, photometric="cfa", metadata=None)
    np.testing.assert_array_equal(read_image(tmp_path / "a.dng"), mosaic, strict=True)
    tifffile.imwrite(tmp_path / "a.tif", preview, subfiletype=1)
    assert "only a preview" in read_picture(tmp_path / "a.tif").warnings[0]


def test_a_preview_is_no_page_in_colours_that_pillow_reads(tmp_path):
    cyan = np.full((4, 6, 4), (255, 0, 0, 0), np.uint8)
    settings = {"photometric": "separated", "metadata": None, "append": True}
    tifffile.imwrite(tmp_path / "a.tif", cyan[:2] * 0, subfiletype=1, **settings)
    tifffile.imwrite(tmp_path / "a.tif", cyan, **settings)
    assert read_image(tmp_path / "a.tif").tolist() == [[[0, 255, 255]] * 6] * 4


def test_a_preview_is_no_page(tmp_path):
    pixels = picture(np.uint8)
    tifffile.imwrite(tmp_path / "a.tif", pixels[::2, ::2], subfiletype=1, metadata=None)
    tifffile.imwrite(tmp_path / "a.tif", pixels, append=True, metadata=None)
    np.testing.assert_array_equal(read_image(tmp_path / "a.tif"), pixels)


@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "packbits"])
@pytest.mark.parametrize("kind", [np.uint8, np.uint16])
def test_a_tiff_is_shown_alike_in_any_compression_and_depth(tmp_path, compression, kind):
    path, pixels = tmp_path / "a.tif", picture(kind)
    turns = Image.Transpose
    for orientation, turn in enumerate(
        (
            *(turns.FLIP_LEFT_RIGHT, turns.ROTATE_180, turns.FLIP_TOP_BOTTOM, turns.TRANSPOSE),
            *(turns.ROTATE_270, turns.TRANSVERSE, turns.ROTATE_90),
        ),
        start=2,
    ):
        tags = [(274, "H", 1, orientation)]
        tifffile.imwrite(
            path, ~pixels, photometric="miniswhite", compression=compression, extratags=tags
        )
        np.testing.assert_array_equal(read_image(path), Image.fromarray(pixels).transpose(turn))


def test_a_cmyk_tiff_is_turned_once(tmp_path):
    colours = picture(np.uint8, 3)
    Image.fromarray(colours).convert("CMYK").save(tmp_path / "a.tif", tiffinfo={274: 6})
    np.testing.assert_array_equal(read_image(tmp_path / "a.tif"), np.rot90(colours, -1))


@pytest.mark.parametrize("kind", ["i2", "u2", "i4", "f4"])
def test_big_endian_lzw(tmp_path, kind):
    pixels = np.array([[-5, 2, 700]]).astype(kind)
    tifffile.imwrite(tmp_path / "a.tif", pixels, byteorder=">", compression="lzw")
    np.testing.assert_array_equal(read_image(tmp_path / "a.tif"), pixels, strict=True)


@pytest.mark.parametrize(("depth", "row"), [(1, b"\x40"), (2, b"\x10"), (4, b"\x01")])
def test_shallow_grey_keeps_its_values_and_its_white(save, tmp_path, depth, row):
    recording = read_picture(save("a.png", png(2, 1, depth, 0, [row])))
    assert recording.values.tolist() == [[0, 1]]
    for name in ("b.png", "b.bmp", "b.pgm"):
        write_image(tmp_path / name, recording.values, recording)
        shown = np.asarray(Image.open(tmp_path / name).convert("L"))
        assert shown.tolist() == [[0, 255 // (2**depth - 1)]], name


@pytest.mark.parametrize("suffix", [".bmp", ".pgm", ".png", ".tif"])
def test_the_content_tells_the_format(tmp_path, suffix):
    write_image(tmp_path / f"a{suffix}", picture(np.uint8))
    path = (tmp_path / f"a{suffix}").rename(tmp_path / "picture")
    np.testing.assert_array_equal(read_image(path), picture(np.uint8))
