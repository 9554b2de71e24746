"""Time that has passed since a start, against what a wall clock shows. Summer time parts them."""

from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from simulator.graph.arrays import Counts, Mask
from simulator.inputs.times.dates import EPOCH
from simulator.inputs.units import DAY, MICROSECOND, MINUTE, SECOND, WallTime

QUARTER = 15 * MINUTE  # No clock is changed at a finer time.


def elapsed(start: WallTime, shown: Counts) -> Counts:
    """`shown` is how far the wall clock has moved. An hour that it shows twice is the first."""
    if start.zone is None:
        return shown
    zone = ZoneInfo(start.zone)
    return shown - _gains(start, shown, lambda moment: moment.replace(tzinfo=zone))


def shown(start: WallTime, elapsed: Counts) -> Counts:
    """Return how far the wall clock has moved after each `elapsed` time."""
    if start.zone is None:
        return elapsed
    zone = ZoneInfo(start.zone)
    ahead = start.utc_offset or timedelta()
    gains = _gains(
        start, elapsed, lambda moment: (moment - ahead).replace(tzinfo=UTC).astimezone(zone)
    )
    return elapsed + gains


def _gains(start: WallTime, offsets: Counts, in_zone: Callable[[datetime], datetime]) -> Counts:
    """Return how much further ahead of UTC the clock is at each offset than at the start."""
    assert start.day
    assert start.utc_offset is not None
    midnight = datetime.combine(start.day, datetime.min.time())
    quarters = pl.Series((offsets + start.since_midnight) // QUARTER)
    if not len(quarters):
        return offsets
    gains = {}
    for quarter in quarters.unique():
        moment = in_zone(midnight + timedelta(seconds=quarter * QUARTER // SECOND))
        gained = (moment.utcoffset() or timedelta()) - start.utc_offset
        gains[quarter] = gained // timedelta(seconds=1)
    return (quarters.replace_strict(gains, return_dtype=pl.Int64) * SECOND).to_numpy()


def clock_texts(start: WallTime, times: Counts, is_known: Mask) -> pl.Series:
    """Write each time as a date and a time of day. With no dates, later days are counted."""
    # Most times repeat, and writing one takes longer than looking it up.
    column = pl.Series(times).set(pl.Series(~is_known), None)
    distinct = column.drop_nulls().unique()
    days, of_day = np.divmod(shown(start, distinct.to_numpy()) + start.since_midnight, DAY)
    text = pl.lit(pl.Series(of_day - of_day % MICROSECOND)).cast(pl.Time).dt.to_string("%T%.f")
    day = pl.lit(pl.Series(days))
    if start.day:
        text = pl.format("{} {}", (day + (start.day - EPOCH).days).cast(pl.Date), text)
    else:
        text = pl.when(day > 0).then(pl.format("day {} {}", day + 1, text)).otherwise(text)
    if not len(distinct):
        return column.cast(pl.String)
    return column.replace_strict(distinct, pl.select(text).to_series(), default=None)
