"""Work for a batch's row that takes no time, so that two actors keep the driver as busy as many."""

from dataclasses import replace

from skerry.batches.row_work import RowWork


class InstantRow(RowWork):
    def __call__(self, plan):
        return replace(self.row, status="ok", duration_h=100.0, fuel_t=100.0), {}
