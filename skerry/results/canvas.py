"""Lines, areas and words on a Pillow image. Matplotlib is slower to import than a route to plan."""

import functools
import io
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from keel.arrays import Floats
from skerry.results.overlays import Style

_FINE = 2  # it is drawn this many times too large and then reduced, which smooths its edges
_HATCH = 9 * _FINE
_FAR = 1e5  # pixels, past which Pillow's sums overflow


class Canvas:
    """Points are [point, (x, y)] in pixels from the top left."""

    def __init__(self, width: int, height: int, colour: str) -> None:
        self.image = Image.new("RGB", (_FINE * width, _FINE * height), colour)
        self._pen = ImageDraw.Draw(self.image, "RGBA")

    def line(
        self, points: Floats, colour: str, width: float = 1, dashes: Sequence[float] = ()
    ) -> None:
        for part in _dashed(points, dashes, max(self.image.size)) if dashes else [points]:
            joint = "curve" if width > 2 else None
            self._pen.line(_flat(part), colour, max(round(_FINE * width), 1), joint)

    def dot(self, point: Floats, radius: float) -> None:
        self._pen.circle(tuple(_FINE * point), _FINE * radius, "white", "black", _FINE + 1)

    def polygon(self, ring: Floats, fill: str, edge: str) -> None:
        self._pen.polygon(_flat(ring), fill, edge)

    def area(self, shapes: Iterable[Sequence[tuple[Floats, bool]]], style: Style) -> None:
        """Each shape is its rings, with whether each is a hole."""
        mask, rings = Image.new("L", self.image.size), []
        for shape in shapes:
            for ring, is_hole in shape:
                ImageDraw.Draw(mask).polygon(_flat(ring), 0 if is_hole else 255)
                rings.append(ring)
        if box := mask.getbbox():
            y, x = (axis.astype(np.int16) for axis in np.ogrid[box[1] : box[3], box[0] : box[2]])
            falling, rising = ((x + way * y) % _HATCH == 0 for way in (-1, 1))
            hatch = {
                "\\": falling,
                "x": falling | rising,
                ".": (x % _HATCH < _FINE) & (y % _HATCH < _FINE),
                "-": y % _HATCH == 0,
                "|": x % _HATCH == 0,
            }.get(style.hatch, False)
            alpha = np.where(hatch, np.uint8(190), np.uint8(255 * style.opacity))
            cover = Image.fromarray(np.asarray(mask.crop(box)) & alpha)
            self.image.paste(ImageColor.getrgb(style.colour), box, cover)
        for ring in rings if style.edge != "none" else ():
            self.line(ring, f"{style.colour}b3", 1, (4, 3) * (style.edge == "dashed"))

    def shade(self, rgb: Floats, left: int, top: int, width: int, height: int) -> None:
        """Stretch colours, as [row, column, (red, green, blue)], over a box."""
        size, small = (_FINE * width, _FINE * height), Image.fromarray(rgb.astype(np.uint8))
        self.image.paste(small.resize(size, Image.Resampling.BILINEAR), (_FINE * left, _FINE * top))

    def place(self, other: "Canvas", left: int, top: int, upright: bool = False) -> None:
        image = other.image.rotate(90, expand=True) if upright else other.image
        self.image.paste(image, (_FINE * left, _FINE * top))

    def write(
        self,
        words: str,
        x: float,
        y: float,
        size: int = 18,
        anchor: str = "lm",
        colour: str = "black",
    ) -> None:
        """`anchor` is as Pillow has it: left, middle or right, then ascender or middle."""
        font = _font(_FINE * size)
        self._pen.text((_FINE * x, _FINE * y), words, colour, font, anchor, spacing=4 * _FINE)

    def png(self) -> bytes:
        self.image.reduce(_FINE).save(saved := io.BytesIO(), "png", compress_level=2)
        return saved.getvalue()


def _flat(points: Floats) -> list[float]:
    return (_FINE * points.clip(-_FAR, _FAR)).ravel().tolist()  # type: ignore[no-any-return]


def _dashed(points: Floats, dashes: Sequence[float], most: float) -> Iterable[Floats]:
    """No dashes are cut where the line runs far out of sight."""
    points = points.clip(-_FAR, _FAR)
    low, high = np.minimum(points[1:], points[:-1]), np.maximum(points[1:], points[:-1])
    seen = np.asarray(((high > 0) & (low < most)).all(axis=1))
    along = np.append(0, np.cumsum(np.hypot(*np.diff(points, axis=0).T) * seen))
    start, steps = 0.0, cycle(dashes)
    while start < along[-1]:
        end = min(start + next(steps), along[-1])
        first, last = along.searchsorted([start, end], "right")
        ends = np.transpose([np.interp([start, end], along, axis) for axis in points.T])
        if seen[first - 1 : last].all():
            yield np.vstack([ends[:1], points[first:last], ends[1:]])
        start = end + next(steps)


@functools.cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    """Matplotlib's own, found without importing it."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return ImageFont.truetype(Path(spec.origin).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf", size)
