"""Between pandas's dates and seconds from the first start. Only this imports pandas.

A start date is a list: empty if there is none, or its local time in seconds since 1970, and then
its offset from UTC if it has one.
"""

import importlib
from datetime import timedelta, timezone
from typing import Any

from ._arguments import Array, refuse


def _start_stamp(start_date: list[float]) -> Any:
    stamp = importlib.import_module("pandas").Timestamp(start_date[0], unit="s")
    if len(start_date) == 1:
        return stamp
    return stamp.tz_localize(timezone(timedelta(seconds=start_date[1])))


def has_dates(index: Any) -> bool:
    return hasattr(index, "tz_localize")


def start_date_of(index: Any) -> list[float]:
    """That of its first row."""
    first = index[0]
    local = [first.tz_localize(None).value / 1e9]
    return local if first.tzinfo is None else [*local, first.utcoffset().total_seconds()]


def seconds_of(index: Any, start_date: list[float]) -> Any:
    """Dates without a zone are in that of the others."""
    if has_dates(index):
        if not start_date:
            refuse("set_table", "the rows have dates, and t = 0 has none", "Set Time/Start date.")
        start = _start_stamp(start_date)
        if index.tz is None:
            start = start.tz_localize(None)
        elif start.tzinfo is None:
            start = start.tz_localize(index.tz)
        index = index - start.tz_convert(index.tz) if index.tz is not None else index - start
    return index.total_seconds() if hasattr(index, "total_seconds") else index


def frame_of(columns: dict[str, Array], times: Array, start_date: list[float]) -> Any:
    pandas = importlib.import_module("pandas")
    if not start_date:
        return pandas.DataFrame(columns, index=pandas.Index(times, name="t"))
    dates = _start_stamp(start_date) + pandas.to_timedelta(times, unit="s").round("us")
    return pandas.DataFrame(columns, index=dates.rename("time"))
