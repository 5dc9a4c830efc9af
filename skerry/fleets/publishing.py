"""Puts a finished plan in its folder. Until then the last plan stays whole."""

from collections.abc import Collection, Mapping

from keel.storage import Location
from skerry.batches.ledger import write_patiently
from skerry.batches.result_folder import RESULT, is_draft
from skerry.fleets.journal import Journal
from skerry.fleets.plan import PLAN, FleetPlan
from skerry.fleets.recording import PASSAGES
from skerry.fleets.router import Routed

SCHEDULE, REPORT = "schedule.xlsx", "report.html"
_OURS = {RESULT, REPORT, "map.png", *(f"route.{end}" for end in ("rtz", "gpx", "geojson", "csv"))}


def publish(
    folder: Location,
    passages: Mapping[str, Routed],
    journal: Journal,
    pages: Mapping[str, bytes],
    outage_s: float,
) -> None:
    """`plan.json` comes last of `pages`, so that where it is new, all that it names is."""
    for name, routed in passages.items():
        files = journal.answer(routed.identity)
        assert not isinstance(files, str)
        _clear(folder / name, keep=files)
        for file, content in files.items():
            if file in _OURS:
                write_patiently(folder / name / file, content, outage_s)
    for ship in (entry.name for entry in (folder / PASSAGES).entries() if entry.is_folder):
        for entry in (folder / PASSAGES / ship).entries():
            if entry.name.isdigit() and (name := f"{PASSAGES}/{ship}/{entry.name}") not in passages:
                _clear(folder / name)
                _remove_if_empty(folder / name)
        _remove_if_empty(folder / PASSAGES / ship)
    for name, content in pages.items():
        write_patiently(folder / name, content, outage_s)


def is_published(plan: FleetPlan, folder: Location) -> bool:
    """Whether every file of this plan is still there."""
    names = [PLAN, SCHEDULE, REPORT]
    passages = (call.passage for ship in plan.ships for call in ship.calls if call.passage)
    names += [f"{passage.folder}/{RESULT}" for passage in passages]
    return all((folder / name).entry() for name in names)


def _clear(folder: Location, keep: Collection[str] = ()) -> None:
    """A route that is no longer planned must not be left to be sailed. Users' own files stay."""
    for entry in folder.entries():
        if (entry.name in _OURS or is_draft(entry.name)) and entry.name not in keep:
            (folder / entry.name).remove()


def _remove_if_empty(folder: Location) -> None:
    if (entry := folder.entry()) and entry.is_folder and not folder.entries():
        folder.remove()
