"""A run's times, events and limits in words, the same in every output."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import compress, zip_longest

from simulator.engine.result import LimitCheck, Settings, Step
from simulator.inputs.problems import counted
from simulator.network.metric_settings import Distance
from simulator.relay.routes import RouteState
from simulator.report.formatting import DAY, distance, duration, latency, link, listed
from simulator.scenario.effects import RECOVERED, STRICKEN
from simulator.scenario.sections.limits import unit_of

_USUAL_DIGITS = 6
_LONGEST_SHOWN = 10**13  # Seconds: well within what a timedelta holds.


class ClockFace:
    """Shows times of a run as a wall clock would, as finely as the given `times` need."""

    def __init__(self, settings: Settings, times: Iterable[float] = ()) -> None:
        self._dated = "T" in settings.start
        self._start = (
            datetime.fromisoformat(settings.start)
            if self._dated
            else datetime.combine(date.min, time.fromisoformat(settings.start))
        )
        midnight = self._start.replace(hour=0, minute=0, second=0, microsecond=0)
        self.start_of_day = (self._start - midnight).total_seconds()
        self._several_days = self.start_of_day + settings.duration > DAY
        seconds = [self.start_of_day + one for one in times]
        self._precision = "minutes"
        if any(one % 60 for one in seconds) and settings.duration <= 2 * DAY:
            brief = settings.duration <= 60 and any(one % 1 for one in seconds)
            self._precision = "microseconds" if brief else "seconds"

    def __call__(self, seconds: float, precision: str | None = None) -> str:
        days, of_day = divmod(self.start_of_day + seconds, DAY)
        moment = datetime.min + timedelta(seconds=of_day)
        shown = moment.time().isoformat(precision or self._precision)
        if self._dated and days <= (date.max - self._start.date()).days:
            return f"{self._start.date() + timedelta(days)} {shown}"
        if self._several_days:
            return f"day {int(days) + 1} {shown}"
        return f"24{shown[2:]}" if days else shown

    def moment(self, seconds: float) -> datetime | timedelta:
        """Return a date and time or, on a clock with no date, the time since the first midnight."""
        length = timedelta(seconds=min(seconds, _LONGEST_SHOWN))
        if self._dated and length < datetime.max - self._start.replace(tzinfo=None):
            return self._start.replace(tzinfo=None) + length
        return timedelta(seconds=self.start_of_day) + length


def event_links(step: Step) -> list[str]:
    """Name each of a step's links by its id, or else by its ends."""
    return list(map(link, step.links, step.links_two_way, step.link_ids))


def event(step: Step, most: int) -> str:
    """Say what happened, naming up to `most` nodes or links."""
    if step.event == "baseline":
        return "baseline"
    names = step.nodes or event_links(step)
    if step.event == "repair":
        return f"built {listed(names, most) if len(names) <= most else counted(len(names), 'link')}"
    effect = step.effect or "down"
    held = list(compress(names, step.still_failed))
    changed = [name for name, still in zip_longest(names, step.still_failed) if not still]
    now = (STRICKEN if step.event == "failure" else RECOVERED)[effect]
    parts = (changed, now), (held, f"still {STRICKEN[effect]}")
    return "; ".join(f"{listed(some, most)} {words}" for some, words in parts if some)


def route_verdict(state: RouteState) -> str:
    if state.within_budget:
        return ""
    fault = "Over budget." if state.path else ""
    repair = state.repair
    if repair is None:
        return fault
    if not repair.count:
        return f"{fault} No allowed hop helps.".strip()
    hops = listed([link(ends, repair.two_way) for ends in repair.edges], 3)
    best = "" if repair.within_budget else " at best"
    return f"{fault} Add {hops} for {latency(repair.latency_ms)}{best}".strip()


def limit_figures(check: LimitCheck, unit: Distance, name: str | None = None) -> str:
    """Write a limit's value beside its bound. `name` is for the measure, in place of its key."""
    bound = check.min if check.max is None else check.max

    def figure(value: float | Decimal | None, digits: int) -> str:
        kind = unit_of(check.measure)
        if value is None:
            return distance(None, unit)
        if isinstance(value, Decimal):
            return f"{value:,f}"
        if kind == "seconds":
            return duration(value) if digits == _USUAL_DIGITS else f"{value:.{digits}g}s"
        if kind == "share":
            return f"{value * 100:.{digits}g}%"
        number = f"{value:,.0f}" if value == int(value) else f"{value:.{digits}g}"
        return (
            f"{number} ms"
            if kind == "latency" or (kind, unit) == ("distance", "latency")
            else number
        )

    # A near miss needs enough digits to show that it is one.
    differing = (n for n in range(_USUAL_DIGITS, 17) if figure(check.value, n) != figure(bound, n))
    digits = next(differing, _USUAL_DIGITS)
    side = "at least" if check.max is None else "at most"
    open_end = " and still open at the end" if check.still_open else ""
    found = f"{name or check.measure} is {figure(check.value, digits)}{open_end}"
    if check.interval:
        found += (
            f" (an estimate, from {' to '.join(figure(end, digits) for end in check.interval)})"
        )
    return f"{found}; the limit is {side} {figure(bound, digits)}"
