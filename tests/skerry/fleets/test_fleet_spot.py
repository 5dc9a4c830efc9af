"""Cargoes that may be left to other carriers, and the cost of calls."""

import json

import pytest
from openpyxl import load_workbook

from skerry.fleets.summary import summary_lines
from tests.fleets import call, plan, ship

MONEY = {"minimise": "cost", "fuel_price": 600}


def cargo(name, spot_cost, load=None, **more):
    ends = {"load": load or call("Bravo"), "discharge": call("Carla")}
    return {"id": name, "tonnes": 15000, **ends, "spot_cost": spot_cost, **more}


def test_each_cargo_that_is_left_has_its_own_reason_and_its_price_counts(tmp_path):
    cargoes = [
        cargo("dear", 9e5, call("Bravo", 0, 5, cost=7000)),
        cargo("second", 8e5, call("Bravo", 0, 5)),
        cargo("cheap", 1000),
        cargo("soon", 9e5, call("Delta", 0, 5)),
        cargo("huge", 50, tonnes=90_000),
    ]
    limits = [{"port": "Carla", "call_cost": 300}, {"port": "Bravo", "call_cost": 1}]
    made = plan(tmp_path, [ship("a", "Bravo")], cargoes=cargoes, limits=limits, **MONEY)
    why = {left.cargo: left.reason for left in made.spot}
    assert (made.status, [stop.cost for stop in made.ships[0].calls]) == ("ok", [7000, 300])
    assert "beside her other cargoes" in why["second"]
    assert "even with no other cargo" in why["soon"]
    assert "exceed her capacity" in why["huge"]
    added = float(why["cheap"].split("about ")[1].split(", on a")[0].replace(",", ""))
    assert added == pytest.approx(2 * 600 * made.fuel_t + 301, rel=0.01)
    assert made.cost == pytest.approx(600 * made.fuel_t + 7300 + 1_701_050)
    assert made.baseline.cost == pytest.approx(made.cost, abs=100)
    stored = json.loads((tmp_path / "out/plan.json").read_text())
    assert [left["cargo"] for left in stored["spot"]] == ["second", "cheap", "soon", "huge"]
    assert load_workbook(tmp_path / "out/schedule.xlsx")["Spot"]["A2"].value == "second"
    assert "SPOT: cheap (15,000 t, Bravo to Carla), at 1,000: to carry" in "".join(
        summary_lines(made)
    )


def test_the_cost_of_a_call_can_tip_a_cargo_to_another_carrier_and_the_rerun_says_so(tmp_path):
    def night(cost, **more):
        offered = [cargo("steel", 50_000, call("Bravo", cost=cost), **more)]
        return plan(tmp_path, [ship("a", "Bravo")], cargoes=offered, **MONEY)

    assert not night(0).spot
    assert not night(49_000, fixed=True).spot
    assert [c.text for c in night(49_000).changes] == ["is now left to another carrier."] * 2
    assert "is fixed" in night(0, fixed=True).spot[0].reason
    assert "was left to another carrier" in night(0).changes[0].text


def test_for_least_fuel_a_cargo_is_left_only_if_it_would_be_late(tmp_path):
    cargoes = [cargo("cheap", 1), cargo("soon", 9e5, call("Delta", 0, 5))]
    made = plan(tmp_path, [ship("a", "Bravo")], cargoes=cargoes)
    assert (made.status, [left.cargo for left in made.spot], made.cost) == ("ok", ["soon"], None)
    assert any("give --minimise cost" in warning for warning in made.warnings)
