"""The `settlement` section becomes a System, and may give the network its links."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np
import polars as pl

from simulator.inputs.currencies import (
    check_one_currency,
    code_in_header,
    is_known,
    signs_in,
    without_signs,
)
from simulator.inputs.document import Cursor
from simulator.inputs.problems import Diagnostics, Place, counted
from simulator.inputs.tables.cells import blank
from simulator.inputs.tables.numbers import with_gaps
from simulator.inputs.tables.table import Table
from simulator.inputs.times.column import TimeColumn, read_times
from simulator.inputs.units import DAY, YEAR, WallTime
from simulator.network.model import Network
from simulator.network.view import View
from simulator.scenario.schema.file import SettlementSection
from simulator.scenario.schema.validation import given_keys
from simulator.scenario.sections.clock import Clock
from simulator.scenario.sections.tables import table_at
from simulator.settlement.accounts import read_accounts
from simulator.settlement.money import MOST_UNITS, Currency
from simulator.settlement.operating_hours import OperatingHours
from simulator.settlement.payments import PAYMENTS, Payments, read_payments
from simulator.settlement.rules.cancellation import CancelAtClose
from simulator.settlement.rules.gridlock import GridlockResolution
from simulator.settlement.rules.late_close import LateClose
from simulator.settlement.rules.rule import Rule
from simulator.settlement.settlement_day import GrossSettlement
from simulator.settlement.synthetic import USUAL_PROFILE, draw_payments
from simulator.settlement.system import SettlementSystem

_MOST_DECIMALS = 9
_MOST_GENERATED = 100_000_000
_MOST_RESOLUTIONS = 1_000_000


@dataclass(frozen=True)
class SettlementReader:
    """Reads in two stages, because the clock and the network can depend on the payments."""

    section: SettlementSection
    cursor: Cursor
    diagnostics: Diagnostics
    table: Table | None
    times: TimeColumn | None

    @classmethod
    def start(
        cls,
        section: SettlementSection,
        cursor: Cursor,
        diagnostics: Diagnostics,
        *,
        clock_has_zone: bool,
    ) -> "SettlementReader":
        table = None
        if len({"payments", "generate"} & set(given_keys(cursor))) != 1:
            diagnostics.error(
                cursor.place, "give either payments, as a list or a file, or generate."
            )
        elif section.payments is not None:
            table = table_at(cursor / "payments", PAYMENTS, diagnostics)
        table = table if table is None else with_gaps(table, "deadline", "priority", "timezone")
        if table is not None and "timezone" in table.columns:
            table = _with_needed_zones(table, clock_has_zone=clock_has_zone)
        times = None if table is None else read_times(table, "time", "date", diagnostics)
        return cls(section, cursor, diagnostics, table, times)

    def links(self, nodes: Table | None) -> tuple[Table, Table] | None:
        return (
            None if self.table is None else _who_pays_whom(self.table, nodes, self.section.system)
        )

    def finish(
        self,
        network: Network,
        node_place: Callable[[int], Place],
        clock: Clock,
        seed: int,
        *,
        needs_own_link: bool,
    ) -> SettlementSystem | None:
        section = self.section
        errors_before = len(self.diagnostics.errors)
        if section.decimals > _MOST_DECIMALS:
            self._error("decimals", f"this is too many. Give {_MOST_DECIMALS} or fewer.")
            return None
        currency = Currency(section.currency, section.decimals)
        accounts = read_accounts(network, currency, node_place, self.diagnostics)
        check_one_currency(self._currencies_stated(network, node_place), self.diagnostics)
        operator = None if section.system is None else network.find(section.system)
        if section.system is not None and operator is None:
            self._error("system", network.explain_missing(section.system))
        hours = self._hours(clock)
        if hours is None:
            return None
        payments = self._payments(network, clock, hours, currency, operator, seed)
        if payments is None or len(self.diagnostics.errors) > errors_before:
            return None

        system = SettlementSystem(
            currency=currency,
            accounts=accounts,
            payments=payments,
            hours=hours,
            queue=section.queue,
            offsetting=section.offsetting,
            operator=operator,
            needs_own_link=needs_own_link,
            mechanism=partial(GrossSettlement, rules=tuple(_rules(section))),
        )
        self._note_blank_balances(system, network, node_place)
        return self._funded(system) if self._fits(system, network) else None

    def _currencies_stated(
        self, network: Network, node_place: Callable[[int], Place]
    ) -> Iterator[tuple[str, Place]]:
        """Yield each code or sign, in the scenario, a header or a cell, and where it stands."""
        if self.section.currency and is_known(self.section.currency):
            yield self.section.currency, (self.cursor / "currency").place
        funds = {name: network.node_attributes.get(name) for name in ("balance", "credit_limit")}
        columns = [
            (cells, network.node_headers.get(name, ""), node_place)
            for name, cells in funds.items()
            if cells is not None
        ]
        if (table := self.table) is not None and len(table):
            columns.append((table.columns["amount"], table.headers.get("amount", ""), table.place))
            code = table.columns.get_column("currency", default=blank(1))[0]
            if code and is_known(code) and not self.section.currency:
                yield code, table.place(0).under("currency")
        for cells, header, place in columns:
            if code := code_in_header(header):
                yield code, Place(place(0).file, key=header)
            yield from ((sign, place(row).under(cells.name)) for sign, row in signs_in(cells))

    def _error(self, key: str, message: str) -> None:
        self.diagnostics.error((self.cursor / key).place, message)

    def _hours(self, clock: Clock) -> OperatingHours | None:
        section = self.section
        if clock.duration is None or clock.duration > 100 * YEAR:
            message = "settlement needs a clock that ends, as in clock: {start: 08:00, end: 18:00}."
            self.diagnostics.error(self.cursor.place, message)
            return None
        every = section.gridlock.every if section.gridlock else None
        if every and clock.duration / every > _MOST_RESOLUTIONS:
            self._error("gridlock", "this interval is too short for the clock. Check its unit.")
        if section.close is None:
            for key in (key for key in given_keys(self.cursor) if key in ("open", "late_close")):
                self._error(key, "needs close. Add the usual closing time.")
            if clock.duration > DAY:
                message = "the whole clock is one day. For several, give the daily close."
                self.diagnostics.notice(self.cursor.place, message)
            return OperatingHours.throughout(clock.duration)

        def since(earlier: WallTime, later: WallTime) -> int:
            return (later.since_midnight - earlier.since_midnight) % DAY

        opening = section.open or clock.start
        length = since(opening, section.close) or DAY
        extension = since(section.close, section.late_close) if section.late_close else 0
        hours = OperatingHours.daily(
            since(clock.start, opening) - DAY, length, extension, clock.duration
        )
        if not len(hours.opens):
            self._error("close", "these hours lie outside the clock. Move one of them.")
            return None
        if extension and section.system is None:
            self._error("late_close", "needs system. Name the node whose halt delays the close.")
        elif length + extension > DAY:
            self._error("late_close", "this must lie between the close and the next opening.")
        elif extension and (hours.late_closes - hours.closes < extension).any():
            self._error("late_close", "this is after the clock's end. End the clock no earlier.")
        return hours

    def _payments(
        self,
        network: Network,
        clock: Clock,
        hours: OperatingHours,
        currency: Currency,
        operator: int | None,
        seed: int,
    ) -> Payments | None:
        if self.table is not None and self.times is not None:
            if not len(self.table) and isinstance((self.cursor / "payments").value, list):
                self.diagnostics.notice((self.cursor / "payments").place, "there are no payments.")
            return read_payments(
                self.table, self.times, network, clock.start, hours, currency,
                self.section.priority, self.diagnostics,
            )  # fmt: skip
        if (recipe := self.section.generate) is None:
            return None
        core = View.of(network).core()
        is_bank = core.nodes != operator
        median = 0
        try:
            median = currency.parse(without_signs(pl.Series([recipe.median]))[0])
        except ValueError as error:
            self.diagnostics.error((self.cursor / "generate" / "median").place, str(error))
        profile = recipe.profile or USUAL_PROFILE
        if is_bank.sum() < 2:
            self._error("generate", "no two participants reach each other. Check the links.")
        elif recipe.count * len(hours.opens) > _MOST_GENERATED:
            self._error("generate", f"this is over {_MOST_GENERATED:,} payments. Ask for fewer.")
        elif min(profile) < 0 or not sum(profile) or not 0 <= recipe.spread <= 10:
            self._error("generate", "give weights of 0 or more, and a spread from 0 to 10.")
        else:
            by_id = network.ranks_by_id()[core.nodes[is_bank]].argsort()
            return draw_payments(
                core.nodes[is_bank][by_id],
                core.graph.degrees[is_bank][by_id],
                hours,
                count=recipe.count,
                median=median,
                spread=recipe.spread,
                profile=profile,
                seed=seed if recipe.seed is None else recipe.seed,
            )
        return None

    def _fits(self, system: SettlementSystem, network: Network) -> bool:
        accounts = system.accounts
        payments = system.payments
        turnover = np.abs(accounts.balances) + accounts.credit_limits.astype(np.float64)
        for ends in (payments.senders, payments.receivers):
            turnover += np.bincount(accounts.holders[ends], payments.amounts, len(turnover))
        if turnover.max() > MOST_UNITS:
            self._error(
                "decimals",
                f'"{network.ids[int(turnover.argmax())]}" turns over more than {MOST_UNITS:.0e} '
                "minor units. Use fewer decimals, or state the amounts in thousands.",
            )
        return bool(turnover.max() <= MOST_UNITS)

    def _note_blank_balances(
        self, system: SettlementSystem, network: Network, node_place: Callable[[int], Place]
    ) -> None:
        """A list in the scenario can leave a balance out, but in a file that may be a mistake."""
        balances = network.node_attributes.get("balance")
        if (
            balances is None
            or "balance" not in network.node_headers
            or self.section.liquidity is not None
        ):
            return
        pays = np.bincount(system.postings[0], minlength=system.node_count + 1)[:-1] > 0
        if len(blanks := (balances.is_null().to_numpy() & pays).nonzero()[0]):
            others = f", like {counted(len(blanks) - 1, 'other')}" if len(blanks) > 1 else ""
            first = network.ids[blanks[0]]
            message = f'"{first}" pays, and has a blank balance{others}. It is taken as 0.'
            self.diagnostics.notice(node_place(blanks[0]), message)

    def _funded(self, system: SettlementSystem) -> SettlementSystem:
        """Set the balances between the bounds, where the scenario asks for that."""
        accounts = system.accounts
        share = self.section.liquidity
        has_funds = accounts.balances.any() or accounts.credit_limits.any()
        if share is None and not has_funds and self.section.generate:
            share = Fraction(1, 2)
        if share is None:
            if not has_funds:
                message = "nobody has funds. Give the nodes a balance, or set liquidity: 50%."
                self.diagnostics.notice(self.cursor.place, message)
            return system
        if accounts.balances.any():
            self.diagnostics.notice(
                (self.cursor / "liquidity").place, "this replaces the nodes' balances."
            )
        bounds = zip(system.bounds.lower.tolist(), system.bounds.upper.tolist(), strict=True)
        balances = np.array([low + int((high - low) * share) for low, high in bounds], np.int64)
        return replace(system, accounts=replace(accounts, balances=balances))


def _with_needed_zones(payments: Table, *, clock_has_zone: bool) -> Table:
    """One zone throughout is taken to be the clock's, unless the clock names its own."""
    is_needed = clock_has_zone or payments.columns["timezone"].drop_nulls().n_unique() > 1
    return payments if is_needed else replace(payments, columns=payments.columns.drop("timezone"))


def _rules(section: SettlementSection) -> Iterator[Rule]:
    if section.gridlock:
        yield GridlockResolution(section.gridlock.every)
    if section.late_close:
        yield LateClose()
    if section.unsettled == "cancel":
        yield CancelAtClose()


def _who_pays_whom(
    payments: Table, nodes: Table | None, operator: str | None
) -> tuple[Table, Table]:
    """Return tables of nodes and links, with a link for each leg of each payment."""
    pairs = payments.columns.select(**{"from": "sender", "to": "receiver"}).unique()
    if nodes is None:
        named = [pairs["from"], pairs["to"], pl.Series([operator], dtype=pl.String)]
        listed = pl.concat(named).drop_nulls().unique()
        nodes = Table(listed.to_frame("id"), partial(payments.first_mention, PAYMENTS.ids, listed))
    ids = nodes.columns["id"].implode()
    pairs = pairs.filter(pl.col("from").is_in(ids) & pl.col("to").is_in(ids))
    legs = []
    if "settles_via" in nodes.columns:
        tiers = nodes.columns.filter(pl.col("settles_via").is_in(ids)).unique("id")
        via = dict(tiers.select("id", "settles_via").iter_rows())
        for _ in range(len(via)):  # Each round moves both ends one correspondent up.
            above = pairs.select(pl.all().replace(via))
            if above.equals(pairs):
                break
            legs.append(pl.DataFrame({"from": pairs["from"], "to": above["from"]}).unique())
            legs.append(pl.DataFrame({"from": above["to"], "to": pairs["to"]}).unique())
            pairs = above.unique(maintain_order=True)
    if operator is not None and operator in nodes.columns["id"]:
        banks = pl.concat([pairs["from"], pairs["to"]]).unique().to_frame("from")
        spokes = banks.with_columns(to=pl.lit(operator))
        legs += [spokes, spokes.select(**{"from": "to", "to": "from"})]
    links = (pl.concat([pairs, *legs]).unique() if legs else pairs).filter(
        pl.col("from") != pl.col("to")
    )
    return nodes, Table(links, lambda _: Place())
