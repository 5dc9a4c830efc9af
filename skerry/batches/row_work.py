"""What a worker does for one row."""

from dataclasses import dataclass

from keel.storage import Location
from orchestration.jobs import Planner
from skerry.batches.result_folder import stamped_files, write_folder
from skerry.batches.summary import BatchRow
from skerry.recording import record_result
from skerry.request import Request
from weather.forecast import Forecast

#: The row with its figures, and the files that are left for the driver to write.
Delivery = tuple[BatchRow, dict[str, bytes]]


@dataclass(frozen=True)
class RowWork:
    """A worker writes to a bucket itself. A path is on the driver's disk, which it may not see."""

    row: BatchRow
    request: Request
    forecast: Forecast
    identity: str
    folder: Location
    reports: bool

    def __call__(self, plan: Planner) -> Delivery:
        outcome = plan(self.request.voyage(), self.forecast)
        result = record_result(self.request, self.forecast, outcome)
        files = stamped_files(result, self.identity, outcome.problem.sea if self.reports else None)
        if self.folder.is_remote:
            write_folder(self.folder, files)
            files = {}
        return self.row.answered(result), files
