"""How many payments a system, a channel or a link can take in a given time."""

from dataclasses import dataclass
from math import ceil

from simulator.inputs.problems import excerpt
from simulator.inputs.units import HOUR, parse_duration, parse_whole


@dataclass(frozen=True)
class Rate:
    """Payments go one at a time, evenly spaced."""

    interval: int

    @property
    def per_hour(self) -> int:
        return ceil(HOUR / self.interval)


def parse_rate(text: str) -> Rate:
    """Read `20000/h`, `5/s` or `100/15m`."""
    count, _, unit = (part.strip() for part in text.partition("/"))
    try:
        length = parse_duration(unit if unit[:1].isdigit() else f"1{unit}")
        interval = -(-length // parse_whole(count, least=1))
    except ValueError:
        interval = 0
    if not 0 < interval <= 24 * HOUR:
        remedy = "Give a whole number of payments in some time, such as 20000/h or 5/s."
        raise ValueError(f"{excerpt(text)} is not a rate. {remedy}")
    return Rate(interval)
