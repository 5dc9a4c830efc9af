"""A line in the Mercator plane whose legs each have a kind: what a way is before it has marks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from keel.arrays import Floats, Indices
from navigation.geodesy import Position, mercator_y
from navigation.outline import Outline, clearances_nm
from navigation.roadmap import on_sphere


@dataclass(frozen=True, eq=False)
class Track:
    points: Floats  # [point, (x, y)], with x unwrapped
    kinds: Indices  # for each leg, as in `navigation.named_waters`

    @classmethod
    def of(cls, points: Floats, kind: int) -> "Track":
        return cls(points, np.full(len(points) - 1, kind))

    @classmethod
    def joined(cls, tracks: Sequence["Track"]) -> "Track":
        """Tracks end to end; each starts where the one before it stops."""
        points = np.vstack([tracks[0].points, *(track.points[1:] for track in tracks[1:])])
        points[:, 0] = np.unwrap(points[:, 0])
        return cls(points, np.concatenate([track.kinds for track in tracks]))

    @property
    def legs_nm(self) -> Floats:
        """Chords, which serve for all but reporting."""
        return np.asarray(np.linalg.norm(np.diff(on_sphere(*self.points.T), axis=0), axis=1))

    def reversed(self) -> "Track":
        return Track(self.points[::-1].copy(), self.kinds[::-1].copy())

    def part(self, first: int, last: int) -> "Track":
        return Track(self.points[first : last + 1], self.kinds[first:last])

    def runs(self) -> Iterator[tuple[Floats, int]]:
        """The points and kind of each stretch of legs of one kind."""
        starts = [0, *(np.flatnonzero(np.diff(self.kinds)) + 1)]
        for first, last in zip(starts, [*starts[1:], len(self.kinds)], strict=True):
            yield self.points[first : last + 1].copy(), int(self.kinds[first])


def in_plane(position: Position) -> Floats:
    return np.array([np.radians(position.lon), mercator_y(position.lat)])


def rooms_nm(outline: Outline, starts: Floats, ends: Floats, enough_nm: float) -> Floats:
    """How near each leg, from a start to its end, comes to an outline."""
    x0, y0, x1, y1 = (np.array(column) for column in (*starts.T, *ends.T))
    return clearances_nm(outline, x0, y0, x1, y1, enough_nm)
