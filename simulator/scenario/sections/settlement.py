"""The `settlement` section becomes a System, and may give the network its links."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np
import polars as pl

from simulator.graph.arrays import Floats, Mask
from simulator.inputs.currencies import check_one_currency, is_known
from simulator.inputs.document import Cursor
from simulator.inputs.problems import Diagnostics, Place, counted, listed
from simulator.inputs.tables.table import Table
from simulator.inputs.times.column import TimeColumn
from simulator.inputs.units import WallTime
from simulator.network.model import Network
from simulator.scenario.independent_days import IndependentDays, daily_spans
from simulator.scenario.schema.settlement import SettlementSection
from simulator.scenario.schema.validation import given_keys
from simulator.scenario.sections.clock import Clock
from simulator.scenario.sections.due_payments import (
    DailyActivity,
    DrawnPayments,
    DuePayments,
    ListedPayments,
    currencies_in,
    read_recipe,
)
from simulator.scenario.sections.funds import Funds, FundsReader
from simulator.scenario.sections.hours import HoursReader
from simulator.scenario.sections.payment_tables import PaymentTables
from simulator.scenario.sections.who_pays_whom import who_pays_whom
from simulator.scenario.versions import Defaults
from simulator.settlement.accounts import Accounts, read_accounts
from simulator.settlement.money import MOST_UNITS, Currency
from simulator.settlement.operating_hours import OperatingHours
from simulator.settlement.payments import Payments, read_payments
from simulator.settlement.rules.cancellation import CancelAtClose
from simulator.settlement.rules.gridlock import GridlockResolution
from simulator.settlement.rules.late_close import ExtensionByOutage, FullExtension
from simulator.settlement.rules.rule import Rule
from simulator.settlement.settlement_day import GrossSettlement
from simulator.settlement.system import SettlementSystem

_MOST_DECIMALS = 9


@dataclass(frozen=True)
class SettlementReader:
    """Reads in two stages, because the clock and the network can depend on the payments."""

    section: SettlementSection
    cursor: Cursor
    diagnostics: Diagnostics
    tables: PaymentTables | None
    needs_own_link: bool

    @classmethod
    def start(
        cls,
        section: SettlementSection,
        cursor: Cursor,
        diagnostics: Diagnostics,
        *,
        clock_has_zone: bool,
        needs_own_link: bool,
    ) -> "SettlementReader":
        tables = None
        if len({"payments", "generate"} & set(given_keys(cursor))) != 1:
            diagnostics.error(
                cursor.place, "give either payments, as a list or a file, or generate."
            )
        elif section.payments is not None:
            tables = PaymentTables(
                cursor / "payments",
                diagnostics,
                clock_has_zone=clock_has_zone,
                holds_all=section.days == "linked",
                needs_pairs=needs_own_link,
            )
        return cls(section, cursor, diagnostics, tables, needs_own_link)

    @property
    def has_independent_days(self) -> bool:
        return self.section.days == "independent"

    def extreme_times(self) -> list[WallTime]:
        return self.tables.survey.extremes if self.tables else []

    def links(self, nodes: Table | None) -> tuple[Table, Table] | None:
        pairs = self.tables.survey.pairs if self.tables else None
        if pairs is not None and not len(pairs) and nodes is None:
            self._error("payments", "there are none, so there is no network either. Add some.")
            return None
        return None if pairs is None else who_pays_whom(pairs, nodes, self.section.system)

    def finish(
        self,
        network: Network,
        node_place: Callable[[int], Place],
        clock: Clock,
        seed: int,
        defaults: Defaults,
    ) -> tuple[SettlementSystem, IndependentDays | None] | None:
        """With independent days, the system has only an outline of the payments: who takes part."""
        section = self.section
        diagnostics = self.diagnostics
        errors_before = len(diagnostics.errors)
        if section.decimals > _MOST_DECIMALS:
            self._error("decimals", f"this is too many. Give {_MOST_DECIMALS} or fewer.")
            return None
        currency = Currency(section.currency, section.decimals)
        accounts = read_accounts(network, currency, node_place, diagnostics)
        operator = None if section.system is None else network.find(section.system)
        if section.system is not None and operator is None:
            self._error("system", network.explain_missing(section.system))
        hours_reader = HoursReader(section, self.cursor, clock, defaults, diagnostics)
        if (hours := hours_reader.read()) is None:
            return None
        self._check_keys(hours)

        runs = len(hours.dates) if self.has_independent_days else 1
        activity = DailyActivity.none(runs, len(network.ids))
        currencies = list(self._currencies_stated(network, node_place))
        due: DuePayments | None
        if self.tables is None:
            due = self._drawn(network, hours, currency, operator, seed, activity)
        else:
            due = self._listed(network, hours_reader, hours, currency, activity, currencies)
        check_one_currency(currencies, diagnostics)
        if due is None or len(diagnostics.errors) > errors_before:
            return None
        if self.has_independent_days:
            takes_part = np.flatnonzero((activity.sends | activity.receives).any(axis=0))
            times = np.full(len(takes_part), hours.opens[0])
            payments = Payments.in_order(times, takes_part, takes_part, np.zeros_like(times))
        else:
            payments = due.together()
            activity.add(0, payments.senders, payments.receivers, payments.amounts)

        payers = [_by_account(accounts, sends) > 0 for sends in activity.sends]
        reader = FundsReader(self.cursor, network, accounts, currency, clock, hours, diagnostics)
        funds = reader.read(payers)
        self._check_turnover(funds, hours, activity, network)
        self._note_blank_balances(np.any(payers, axis=0), network, node_place)
        if len(diagnostics.errors) > errors_before:
            return None
        system = SettlementSystem(
            currency=currency,
            accounts=funds.over(hours),
            payments=payments,
            hours=hours,
            queue=section.queue,
            offsetting=section.offsetting,
            operator=operator,
            needs_own_link=self.needs_own_link,
            mechanism=partial(GrossSettlement, rules=tuple(_rules(section, defaults))),
        )
        share = self._liquidity(funds)
        if not self.has_independent_days:
            return _funded(system, share), None
        spans = daily_spans(clock, hours)

        def system_on(day: int) -> SettlementSystem:
            start, _ = spans[day]
            own = hours.take(slice(day, day + 1))
            alone = replace(
                system,
                accounts=funds.over(own, start),
                payments=due.on(day, start),
                hours=own.from_start(start),
            )
            return _funded(alone, share)

        return system, IndependentDays(clock, hours.dates, spans, system_on)

    def _error(self, key: str, message: str) -> None:
        self.diagnostics.error((self.cursor / key).place, message)

    def _check_keys(self, hours: OperatingHours) -> None:
        section = self.section
        if section.liquidity is not None and section.balances is not None:
            self._error("liquidity", "this would replace the balances. Keep one of the two.")
        if section.day and not self.has_independent_days:
            self._error("day", "a linked day depends on those before it. Set days: independent.")
        elif section.day and section.day not in hours.dates:
            remedy = f"Give one from {hours.dates[0]} to {hours.dates[-1]}."
            self._error("day", f'"{section.day}" is no business day of this clock. {remedy}')

    def _listed(
        self,
        network: Network,
        hours_reader: HoursReader,
        hours: OperatingHours,
        currency: Currency,
        activity: DailyActivity,
        currencies: list[tuple[str, Place]],
    ) -> DuePayments | None:
        def as_numbers(times: TimeColumn, diagnostics: Diagnostics) -> pl.DataFrame | None:
            return read_payments(
                times.table, times, network, hours_reader.clock.start, hours,
                hours_reader.why_outside, currency, self.section.priority, diagnostics,
            )  # fmt: skip

        assert self.tables is not None
        due = ListedPayments(self.tables, as_numbers, hours, self.diagnostics)
        by_day = activity if self.has_independent_days else None
        is_sound = due.check(by_day, has_code=bool(currency.code))
        currencies += due.currencies
        is_daily = self.has_independent_days or len(self.tables) > 1
        if is_sound and is_daily and (empty := due.days_without()):
            self.diagnostics.notice(
                (self.cursor / "payments").place,
                f"no payment is due on {listed(empty, 5)}, which daily means still count. If a "
                "file is missing, add it. If the system was closed, list the day in the calendar.",
            )
        return due if is_sound else None

    def _drawn(
        self,
        network: Network,
        hours: OperatingHours,
        currency: Currency,
        operator: int | None,
        seed: int,
        activity: DailyActivity,
    ) -> DuePayments | None:
        if self.section.generate is None:
            return None
        at_once = 1 if self.has_independent_days else len(hours.dates)
        draw = read_recipe(
            self.section.generate, self.cursor / "generate", network, operator, currency,
            at_once, seed, self.diagnostics,
        )  # fmt: skip
        if draw is None:
            return None
        due = DrawnPayments(draw, hours)
        for day in range(len(hours.dates) if self.has_independent_days else 0):
            drawn = due.on(day, start=0)
            activity.add(day, drawn.senders, drawn.receivers, drawn.amounts)
        return due

    def _currencies_stated(
        self, network: Network, node_place: Callable[[int], Place]
    ) -> Iterator[tuple[str, Place]]:
        if self.section.currency and is_known(self.section.currency):
            yield self.section.currency, (self.cursor / "currency").place
        for name in ("balance", "credit_limit"):
            if (cells := network.node_attributes.get(name)) is not None:
                yield from currencies_in(cells, network.node_headers.get(name, ""), node_place)

    def _check_turnover(
        self, funds: Funds, hours: OperatingHours, activity: DailyActivity, network: Network
    ) -> None:
        for day, by_node in enumerate(activity.turnover):
            accounts = funds.over(hours.take(slice(day, None)))
            turnover = _by_account(accounts, by_node) + np.abs(accounts.balances)
            turnover += accounts.credit_limits
            if turnover.max() > MOST_UNITS:
                self._error(
                    "decimals",
                    f'"{network.ids[int(turnover.argmax())]}" turns over more than '
                    f"{MOST_UNITS:.0e} minor units. "
                    "Use fewer decimals, or state the amounts in thousands.",
                )

    def _note_blank_balances(
        self, pays: Mask, network: Network, node_place: Callable[[int], Place]
    ) -> None:
        """A list in the scenario can leave a balance out, but in a file that may be a mistake."""
        balances = network.node_attributes.get("balance")
        is_replaced = self.section.liquidity is not None or self.section.balances is not None
        if balances is None or "balance" not in network.node_headers or is_replaced:
            return
        if len(blanks := (balances.is_null().to_numpy() & pays).nonzero()[0]):
            others = f", like {counted(len(blanks) - 1, 'other')}" if len(blanks) > 1 else ""
            first = network.ids[blanks[0]]
            message = f'"{first}" pays, and has a blank balance{others}. It is taken as 0.'
            self.diagnostics.notice(node_place(blanks[0]), message)

    def _liquidity(self, funds: Funds) -> Fraction | None:
        """Return how far between the bounds the balances are to be set, if they are."""
        share = self.section.liquidity
        if share is None and funds.are_none:
            if self.section.generate:
                return Fraction(1, 2)
            message = "nobody has funds. Give the nodes a balance, or set liquidity: 50%."
            self.diagnostics.notice(self.cursor.place, message)
        if share is not None and funds.usual.balances.any():
            place = (self.cursor / "liquidity").place
            self.diagnostics.notice(place, "this replaces the nodes' balances.")
        return share


def _by_account(accounts: Accounts, by_node: Floats | Mask) -> Floats:
    return np.bincount(accounts.holders, by_node, len(by_node)).astype(np.float64)


def _funded(system: SettlementSystem, share: Fraction | None) -> SettlementSystem:
    if share is None:
        return system
    bounds = zip(system.bounds.lower.tolist(), system.bounds.upper.tolist(), strict=True)
    balances = np.array([low + int((high - low) * share) for low, high in bounds], np.int64)
    return replace(system, accounts=replace(system.accounts, balances=balances))


def _rules(section: SettlementSection, defaults: Defaults) -> Iterator[Rule]:
    if section.gridlock:
        yield GridlockResolution(section.gridlock.every)
    if section.late_close:
        is_full = defaults.taken.get("extend", section.extend) == "fully"
        yield FullExtension() if is_full else ExtensionByOutage()
    if section.unsettled == "cancel":
        yield CancelAtClose()
