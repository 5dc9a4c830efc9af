import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod, Proj

from navigation.geodesy import (
    along_legs,
    latitude,
    leg_courses_deg,
    leg_lengths_nm,
    mercator_y,
    wrap_lon,
)

GEOD = Geod(ellps="WGS84")
lats, lons = st.floats(-80, 80), st.floats(-180, 179.999)


@given(lats)
def test_mercator_agrees_with_pyproj_and_inverts(lat):
    assert mercator_y(lat) * GEOD.a == pytest.approx(
        Proj(proj="merc", ellps="WGS84")(0, lat)[1], abs=1e-3
    )
    assert latitude(mercator_y(lat)) == pytest.approx(lat, abs=1e-11)


@given(lats, lons, lats, lons)
def test_a_rhumb_leg_is_as_long_as_the_short_geodesics_along_it(lat0, lon0, lat1, lon1):
    lat, lon = along_legs([lat0, lat1], [lon0, lon1], 0.5)
    assert leg_lengths_nm([lat0, lat1], [lon0, lon1])[0] == pytest.approx(
        GEOD.line_length(lon, lat) / 1852, rel=1e-6, abs=1e-6
    )


def test_a_rhumb_leg_keeps_its_course():
    lat, lon = along_legs([-35, 50], [170, -120], 0.5)
    azimuths = GEOD.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])[0]
    assert azimuths == pytest.approx(leg_courses_deg([-35, 50], [170, -120])[0], abs=0.01)


def test_a_leg_crosses_the_180th_meridian_the_short_way():
    assert leg_lengths_nm([0, 0], [179.5, -179.5])[0] == pytest.approx(60.1077, abs=1e-4)
    assert leg_courses_deg([0, 0], [179.5, -179.5])[0] == pytest.approx(90)
    assert np.array_equal(wrap_lon([180, 190, -181, 0.1]), [-180, -170, 179, 0.1])
