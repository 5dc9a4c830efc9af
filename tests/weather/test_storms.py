import numpy as np
import pytest

from tests.seas import START
from weather.storms import Storm, generate_storms


@pytest.mark.parametrize("lat", [40, -40])
def test_a_storm_moves_peaks_and_turns_as_its_hemisphere_requires(lat):
    storm = Storm(lat, 180, peak_h=24, wave_m=8, east_kn=20, north_kn=0)
    made = generate_storms([storm], (lat - 15, lat + 15, 160, 200), START, days=2)
    assert "generated" in made.attrs
    assert float(made.swh.max()) == pytest.approx(8)
    assert made.swh.sel(latitude=lat).idxmax("longitude").values[[0, 4, 8]].tolist() == [
        170,
        180,
        190,
    ]
    east_of_it = made.v10[4].sel(latitude=lat, longitude=185)
    assert np.sign(east_of_it) == np.sign(lat)
