"""Keeps `summary.csv` up to date while a batch runs."""

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from keel.errors import InputError
from keel.storage import Location
from orchestration.faults import is_outage
from skerry.batches.summary import BatchRow, summary_csv

log = logging.getLogger("skerry.batch")

_ROWS_A_SECOND = 500  # a long summary is written less often, so that it never costs much
_SHORTEST_S = 5.0


def write_patiently(file: Location, content: bytes, outage_s: float) -> None:
    """Wait for a store that is down, for at most so long."""
    give_up_at = time.monotonic() + outage_s
    while True:
        try:
            return file.write(content)
        except InputError as error:
            if not is_outage(error) or time.monotonic() >= give_up_at:
                raise
            log.warning("Trying again: %s", error)
        time.sleep(2)


@contextmanager
def kept_current(file: Location, rows: Sequence[BatchRow], outage_s: float) -> Iterator[None]:
    """Write `rows`, which the block may change, now and then and when it ends in any way."""
    ended = threading.Event()

    def refresh() -> None:
        written = list(rows)
        while not ended.wait(max(_SHORTEST_S, len(rows) / _ROWS_A_SECOND)):
            if (latest := list(rows)) != written:
                with suppress(InputError):  # the last write will say what is wrong, if it lasts
                    file.write(summary_csv(latest))
                    written = latest

    file.write(summary_csv(rows))
    writer = threading.Thread(target=refresh, name="summary", daemon=True)
    writer.start()
    try:
        try:
            yield
        finally:
            ended.set()
            writer.join()
    except BaseException:
        with suppress(InputError):
            file.write(summary_csv(rows))
        raise
    write_patiently(file, summary_csv(rows), outage_s)
