"""Each microwave link's frequency, polarisation and fade margin."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from simulator.graph.arrays import Floats, Integers
from simulator.inputs.problems import Diagnostics, Place, counted
from simulator.inputs.tables.numbers import read_numbers
from simulator.inputs.tables.table import Table
from simulator.inputs.units import quantity_parser
from simulator.network.geography import FIBRE, MICROWAVE, media_of, plain_medium
from simulator.network.model import Network
from simulator.relay.rain import coefficients

USUAL_FADE_MARGIN = 40.0  # dB

_TILTS = {"h": 0, "horizontal": 0, "v": 90, "vertical": 90, "c": 45, "circular": 45}


@dataclass(frozen=True, eq=False)
class Radios:
    """The arcs that rain can fade."""

    arcs: Integers
    k: Floats
    alpha: Floats
    margins: Floats


def check_radios(links: Table, usual_margin: float, diagnostics: Diagnostics) -> None:
    """Report, by row, what storms need of the links and do not find."""
    errors_before = len(diagnostics.errors)
    frequencies, tilts, margins = _read(links, diagnostics)
    if len(diagnostics.errors) > errors_before:
        return
    is_microwave = np.array([plain_medium(one) == MICROWAVE for one in media_of(links)], np.bool_)
    for row in (is_microwave & np.isnan(frequencies)).nonzero()[0].tolist():
        message = "a storm needs this link's frequency. Give it a frequency_ghz, or another medium."
        diagnostics.error(links.place(row), message)
    for unknown, words in (
        (margins, f"no fade_margin_db, so {usual_margin:g} dB is assumed (geography.fade_margin)"),
        (tilts, "no polarisation, so horizontal is assumed, which fades most"),
    ):
        if len(rows := (np.isnan(unknown) & ~np.isnan(frequencies)).nonzero()[0]):
            diagnostics.notice(
                links.place(int(rows[0])), f"{counted(len(rows), 'row')} with {words}."
            )


def radios_of(network: Network, usual_margin: float) -> Radios:
    """Read the links of a network whose rows have been checked. Hops are taken as level."""
    columns = pl.DataFrame({"tail": network.tails, **network.arc_attributes})
    frequencies, tilts, margins = _read(Table(columns, lambda _: Place()), Diagnostics())
    arcs = (~np.isnan(frequencies)).nonzero()[0]
    k, alpha = coefficients(frequencies[arcs], np.nan_to_num(tilts[arcs]), np.zeros(len(arcs)))
    return Radios(arcs, k, alpha, np.nan_to_num(margins[arcs], nan=usual_margin))


def _read(links: Table, diagnostics: Diagnostics) -> list[Floats]:
    parsers = {
        "frequency_ghz": quantity_parser("ghz", 1, 1000, "a frequency in GHz"),
        "polarisation": _tilt,
        "fade_margin_db": quantity_parser("db", 0, 1000, "a margin in dB"),
    }
    # Whatever a fibre's row says of radio, rain does not reach it.
    is_fibre = pl.Series([plain_medium(one) == FIBRE for one in media_of(links)], dtype=pl.Boolean)
    radio = (pl.when(~is_fibre).then(name).alias(name) for name in parsers if name in links.columns)
    links = replace(links, columns=links.columns.with_columns(radio))
    return [
        read_numbers(links, name, parse, diagnostics, ",")
        if name in links.columns
        else np.full(len(links), np.nan)
        for name, parse in parsers.items()
    ]


def _tilt(text: str) -> float:
    if text.lower() in _TILTS:
        return _TILTS[text.lower()]
    return quantity_parser("°", 0, 180, "H, V, circular, or a tilt in degrees")(text)
