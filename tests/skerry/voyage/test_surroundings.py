import io

import numpy as np
import pytest
import shapely
from matplotlib.image import imread

from skerry.results.picture import draw_map
from skerry.voyage.surroundings import MOST_POINTS, overlays_near
from tests.results import sailed
from tests.seas import EAST, WEST
from tests.ways import depth_file, no_go_file, request

CHANNEL = ((50.44, -0.05), (50.1, -2.4))


def near(points, **options):
    asked = request(WEST, EAST, **options)
    found = overlays_near([sailed(points)[0].route], asked.options, asked.ship, asked.charts)
    return {overlay.kind: overlay for overlay in found}


def united(overlay):
    return shapely.union_all([feature.shape for feature in overlay.features])


def test_only_what_is_near_a_route_is_drawn():
    assert near((WEST, EAST)) == {}
    found = near(CHANNEL)
    assert {"lane", "flow", "separation", "inshore", "shoal"} <= set(found)
    assert shapely.box(-7, 47, 5, 54).contains(united(found["lane"]))


def test_arrows_lie_in_their_lanes_and_point_with_the_traffic():
    found = near(CHANNEL)
    arrows = [arrow.shape for arrow in found["flow"].features if arrow.name == "Off Casquets"]
    assert len(arrows) >= 2
    for arrow in arrows:
        assert united(found["lane"]).contains(arrow)
        # Its corners crowd at its head. The southern lane runs east.
        eastwards = shapely.get_coordinates(arrow)[:-1, 0].mean() > arrow.envelope.centroid.x
        assert eastwards == (arrow.centroid.y < 49.95)


@pytest.mark.parametrize("lon", [-40, 180])
def test_shallows_are_where_the_grid_has_too_little_for_this_ship(tmp_path, lon):
    atoll = shapely.Point(lon, 30).buffer(0.4) - shapely.Point(lon, 30).buffer(0.2)
    depth = depth_file(tmp_path, atoll, (lon - 1, 29, lon + 1, 31))
    route = ((30.6, lon - 1), (30.6, lon + 1))
    shallow = near(route, depth=depth)["shallow"]
    assert (shallow.style.label, shallow.style.credit) == (
        "Under 12.5 m deep",
        "Depths: depths.nc.",
    )
    drawn = shapely.transform(
        united(shallow), lambda p: p + np.outer(p[:, 0] < lon - 180, [360, 0])
    )
    assert shapely.make_valid(drawn).symmetric_difference(atoll).area < 0.02 * atoll.area
    assert "shallow" not in near(route, depth=depth, ship={"draught_m": 1.5})


def test_too_many_areas_lose_the_furthest_and_say_so(tmp_path):
    lon, lat = np.mgrid[-41:-39:0.02, 30.01:31:0.02].reshape(2, -1)
    specks = shapely.box(lon, lat, lon + 0.01, lat + 0.01)
    overlay = near(((30, -41), (30, -39)), no_go=no_go_file(tmp_path, *specks))["no_go"]
    assert overlay.style.label == "No-go area (not all drawn)"
    assert 1000 < shapely.get_num_coordinates(united(overlay)) <= MOST_POINTS
    assert united(overlay).bounds[1::2] == pytest.approx((30.01, 30.5), abs=0.25)


def test_the_picture_has_the_areas_and_no_baseline_over_land():
    result, across = sailed(CHANNEL)[0], sailed(((50.44, -0.05), (51, -2.4)))[0].route
    plain = draw_map(result, None)
    assert draw_map(sailed(CHANNEL, baselines={"rhumb_line": across})[0], None) == plain
    assert draw_map(sailed(CHANNEL, baselines={"given": across})[0], None) != plain

    def magenta(picture):
        red, green, blue = imread(io.BytesIO(picture))[100:800].T
        return ((red > green + 0.1) & (blue > green + 0.1)).sum()

    assert magenta(plain) == 0 and magenta(draw_map(result, None, [*near(CHANNEL).values()])) > 5000
