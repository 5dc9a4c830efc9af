"""Times are UTC: aware datetimes at the edges, hours since 1970 in arrays and kernels."""

from datetime import UTC, datetime, timedelta

from keel.errors import InputError

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
YEARS = range(1900, 2200)


def parse_time(value: str | datetime, what: str = "time") -> datetime:
    """Read ISO 8601, which is UTC unless it has an offset."""
    try:
        time = datetime.fromisoformat(value.strip().upper()) if isinstance(value, str) else value
    except ValueError as error:
        raise InputError(
            f'{what}: "{value}" is not an ISO 8601 time. Write it like 2016-03-01T12:00Z.'
        ) from error
    if time.year not in YEARS:
        raise InputError(f'{what}: "{value}" is not in the years {YEARS[0]} to {YEARS[-1]}.')
    return time.replace(tzinfo=UTC) if time.tzinfo is None else time.astimezone(UTC)


def epoch_hours(time: datetime) -> float:
    return (time - EPOCH) / timedelta(hours=1)


def from_epoch_hours(hours: float) -> datetime:
    """The time to the nearest second."""
    return EPOCH + timedelta(seconds=round(hours * 3600))


def show_time(time: datetime | float) -> str:
    """A datetime or epoch hours as people read it, in a form that `parse_time` takes back."""
    moment = time if isinstance(time, datetime) else from_epoch_hours(time)
    return f"{moment:%Y-%m-%dT%H:%MZ}"
