from decimal import Decimal

import pytest

from simulator import InputError, load_scenario, run

WEEKEND = """
clock: {start: 2026-03-06 07:00, end: 2026-03-09 18:00}
network: {nodes: [RTGS, {id: A, balance: 100}, {id: B, balance: 100}]}
settlement:
  system: RTGS
  open: 07:00
  close: 18:00
  payments:
    - {time: 2026-03-06 17:00, sender: A, receiver: B, amount: 100, deadline: 2026-03-09 06:00}
    - {time: 2026-03-09 09:00, sender: B, receiver: A, amount: 100}
failures: [{at: 2026-03-06 16:00, node: A, effect: cannot_send, for: 4h}]
"""
HALT = """
version: 2
clock: {start: 06:00, end: 21:00}
network: {nodes: [RTGS, {id: A, balance: 100}, {id: B, balance: 100}]}
settlement:
  system: RTGS
  open: 06:00
  close: 16:20
  late_close: 20:00
  payments: [[09:00, A, B, 100], [15:00, B, A, 100]]
limits: [{preset: pfmi-17-end-of-day}]
"""
APRIL = """
version: 2
clock: {start: 2026-04-01 07:00, end: 2026-04-07 18:00}
network: {nodes: [{id: A, balance: 100}, B]}
settlement: {close: 18:00, payments: [[2026-04-01 09:00, A, B, 1]]}
"""
TWO_DAYS = """
version: 2
clock: {start: 08:00, end: 18:00}
settlement:
  days: independent
  payments: [[2026-03-02 09:00, A, B, 60], [2026-03-03 09:00, A, B, 70]]
  balances: [[2026-03-02, A, 60], [2026-03-03, A, 50]]
"""


def test_nothing_settles_over_the_weekend(simulate):
    day = simulate(WEEKEND, version=2).settlement
    assert day.fates()["settled_at_clock"][0] == "2026-03-09 07:00:00"
    assert [one.date for one in day.days] == ["2026-03-06", "2026-03-09"]
    assert (day.missed_deadlines, day.affected_value_share) == (1, 1)
    assert day.across_days["past_close_value"].mean == 50
    assert day.participants["A"].across_days["past_close_value"].worst_date == "2026-03-06"


def test_version_1_opens_every_day_and_says_so_once(simulate):
    result = simulate(WEEKEND)
    assert result.settlement.fates()["settled_at_clock"][0] == "2026-03-07 07:00:00"
    assert result.settlement.peak_liquidity_use == 100  # Each bank's 100 is on another day.
    [notice] = [one for one in result.notices if "version" in one]
    assert "calendar: weekdays" in notice


@pytest.mark.parametrize(
    ("calendar", "days"),
    [
        (None, [1, 2, 3, 6, 7]),
        ("every_day", [1, 2, 3, 4, 5, 6, 7]),
        ("TARGET", [1, 2, 7]),
        ("US", [1, 2, 3, 6, 7]),
        ("GB-SCT", [1, 2, 6, 7]),
        ({"weekend": ["fri", "Saturday"]}, [1, 2, 5, 6, 7]),
        ({"holidays": ["TARGET", "2026-04-02"]}, [1, 7]),
        ({"weekend": [], "holidays": "2026-04-05"}, [1, 2, 3, 4, 6, 7]),
    ],
)
def test_a_calendar_closes_its_days(simulate, calendar, days):
    found = simulate(APRIL, **{"settlement.calendar": calendar}).settlement.days
    assert [one.date for one in found] == [f"2026-04-0{day}" for day in days]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"settlement.payments.0.0": "2026-04-04 09:00"}, "closed day (a Saturday)"),
        (
            {"settlement.payments.0.0": "2026-04-03 09:00", "settlement.calendar": "TARGET"},
            "closed day (Good Friday)",
        ),
        ({"settlement.calendar": "Narnia"}, "neither a date nor a known calendar"),
        ({"settlement.calendar": {"weekend": "s"}}, "no day of the week"),
        ({"settlement.extend": "fully"}, "needs late_close"),
        ({"settlement.day": "2026-04-01"}, "days: independent"),
        ({"clock.timezone": "Europe/Berln"}, 'Did you mean "Europe/Berlin"'),
        ({"settlement.payments": "days/*.csv"}, "no file matches"),
    ],
)
def test_a_mistake_about_days_gets_one_error(errors, changes, words):
    [error] = errors(APRIL, **changes)
    assert words in error


def test_hours_stay_local_across_the_change_to_summer_time(simulate):
    result = simulate("""
        version: 2
        clock: {start: 2026-03-27 07:00, end: 2026-03-30 18:00, timezone: Europe/Berlin}
        network: {nodes: [{id: A, balance: 100}, B]}
        settlement:
          close: 18:00
          payments:
            - [2026-03-27 17:00, A, B, 1]
            - [2026-03-30T05:30:00Z, A, B, 1]
            - {time: 2026-03-30 08:00, sender: A, receiver: B, amount: 1, deadline: 09:00}
        failures: [{at: 2026-03-27 16:00, node: A, for: 1d}, {at: 2026-03-30 12:00, node: B}]
    """)
    fates = result.settlement.fates()
    assert (fates["settled_at"] / 3600).to_list() == [71, 71.5, 72]
    assert fates["settled_at_clock"].str.slice(11).to_list() == ["07:00:00", "07:30:00", "08:00:00"]
    assert fates["deadline_clock"][2] == "2026-03-30 09:00:00"
    assert result.step_table()["clock"][-1] == "2026-03-30 12:00:00"
    assert result.settings.duration == 82 * 3600


@pytest.mark.parametrize(
    ("halts", "delay"),
    [
        ([("06:30", "1s")], 1),
        ([("06:30", "10m"), ("12:00", "20m")], 30 * 60),
        ([("16:00", "1h")], 3600),
        ([("10:00", "10m"), ("16:25", "5m")], 15 * 60),
        ([("10:00", "10m"), ("16:40", "5m")], 10 * 60),
        ([("09:30", "5h")], 220 * 60),
    ],
)
def test_the_close_is_put_off_for_as_long_as_the_halts_lasted(simulate, halts, delay):
    failures = [{"at": at, "node": "RTGS", "for": length} for at, length in halts]
    assert simulate(HALT, failures=failures).settlement.close_delay == delay


def test_a_halt_of_one_second_does_not_turn_a_breach_into_a_pass(simulate):
    failures = [
        {"at": "06:30", "node": "RTGS", "for": "1s"},
        {"at": "14:00", "node": "B", "effect": "cannot_send", "for": "5h"},
    ]
    assert not simulate(HALT, failures=failures).limits[0].holds
    assert simulate(HALT, failures=failures, version=1).limits[0].holds


@pytest.mark.parametrize(("length", "reason"), [("1h", None), ("10m", "after_close")])
def test_a_payment_that_is_due_in_an_extension_settles_if_that_comes(simulate, length, reason):
    failures = [{"at": "10:00", "node": "RTGS", "for": length}]
    day = simulate(HALT, failures=failures, **{"settlement.payments.1.0": "17:00"}).settlement
    assert day.fates()["reason"].to_list() == [None, reason]
    assert day.after_close_value == day.unsettled_value
    assert (day.delay_indicator, day.peak_queue_value) == (0, 100 if reason else 0)


def test_a_cut_for_all_still_has_a_second_round(simulate):
    day = simulate("""
        clock: {start: 08:00, end: 18:00}
        network:
          nodes: [{id: A, credit_limit: 100}, {id: B, credit_limit: 10}, {id: C, credit_limit: 10}]
        settlement: {payments: [[09:00, A, B, 100], [10:00, B, C, 100], [11:00, C, A, 100]]}
        failures: [{at: 08:00, node: [A, B, C], effect: cut_credit, cut: 50%}]
    """).settlement
    assert (day.direct_value, day.second_round_value) == (100, 200)


@pytest.mark.parametrize("rule", [{}, {"settlement.gridlock": {}}, {"settlement.offsetting": True}])
def test_an_account_past_its_limit_pays_nothing_under_any_rule(simulate, rule):
    day = simulate(
        """
        clock: {start: 08:00, end: 18:00}
        network: {nodes: [{id: A, credit_limit: 20}, B, C]}
        settlement: {payments: [[09:00, A, C, 20], [11:00, B, A, 10], [12:00, A, B, 10]]}
        failures: [{at: 10:00, node: A, effect: cut_credit, cut: 100%}]
        """,
        **rule,
    ).settlement
    assert day.fates()["fate"].to_list() == ["settled", "unsettled", "unsettled"]


@pytest.mark.parametrize("unsettled", ["carry", "cancel"])
@pytest.mark.parametrize("seed", range(4))
def test_the_shortfall_stops_the_contagion_and_a_cent_less_does_not(seed, unsettled):
    def settle(balances):
        scenario = {
            "seed": seed,
            "clock": {"start": "08:00", "duration": "58h"},
            "network": {
                "two_way": True,
                "nodes": [{"id": id_, "balance": balance} for id_, balance in balances.items()],
                "links": [[id_, "A"] for id_ in "BCDE"],
            },
            "settlement": {
                "generate": {"count": 30, "median": 100},
                "close": "18:00",
                "gridlock": {},
                "unsettled": unsettled,
            },
            "failures": [{"at": "08:00", "node": "B", "effect": "cannot_send"}],
            "repair": {"mode": "off"},
        }
        return run(load_scenario(scenario)).settlement

    def lacked_funds(day):
        return any(one.past_close_value for id_, one in day.participants.items() if id_ != "B")

    stressed = settle(dict.fromkeys("ABCDE", 1))
    enough = {id_: 1 + one.liquidity_shortfall for id_, one in stressed.participants.items()}
    assert lacked_funds(stressed)
    assert not lacked_funds(settle(enough))
    for id_ in (id_ for id_ in enough if enough[id_] > 1):
        assert lacked_funds(settle(enough | {id_: enough[id_] - Decimal("0.01")}))


def test_throughput_is_given_of_the_value_due_and_of_the_value_settled(simulate):
    day = simulate("""
        clock: {start: 08:00, end: 10:00}
        network: {nodes: [{id: A, balance: 40}, B]}
        settlement: {payments: [[08:30, A, B, 10], [09:30, A, B, 30], [09:40, A, B, 60]]}
    """).settlement
    assert (day.throughput, day.throughput_of_settled) == ((0.1, 0.4), (0.25, 1))


def test_each_independent_day_has_its_own_balances(simulate):
    day = simulate(TWO_DAYS).settlement
    assert [(one.unsettled_value, one.liquidity_shortfall) for one in day.days] == [
        (0, 0),
        (70, 20),
    ]
    assert (day.value, day.settled_share) == (130, pytest.approx(60 / 130))


def test_a_missing_balance_is_never_taken_as_nothing_in_silence(errors, load):
    [error] = errors(TWO_DAYS, **{"settlement.balances.1.0": "2026-03-04"})
    assert "no balances for 2026-03-03" in error
    [error] = errors(TWO_DAYS, **{"settlement.balances.1.1": "B"})
    assert 'no balance on 2026-03-03 for "A"' in error
    [error] = errors(TWO_DAYS, **{"settlement.balances.1.0": "2026-03-02"})
    assert "another amount" in error
    nodes = [{"id": "A", "balance": 5}, "B"]
    scenario = load(TWO_DAYS, **{"settlement.balances.1.1": "B", "network.nodes": nodes})
    assert any('on 2026-03-03 for "A"' in one.message for one in scenario.notices)


def test_credit_goes_up_and_down_through_the_days(simulate, write):
    credit = "Date;Time;Bank;Limit\n02.03.2026;;A;0\n03.03.2026;10:00;A;20\n13.03.2026;;A;9"
    result = simulate(TWO_DAYS, **{"settlement.credit_limits": str(write(credit))})
    assert result.settlement.fates()["settled_at_clock"][1] == "2026-03-03 10:00:00"


def test_files_are_found_by_a_pattern_and_dated_by_their_names(simulate, write):
    write("time,sender,receiver,amount\n09:00,A,B,60", "days/rtgs_20260302.csv")
    write("time,sender,receiver,amount\n09:00,A,B,70", "days/rtgs_20260303.csv")
    write("a lock", "days/~$rtgs_20260303.csv")
    files = ["days/rtgs_20260303.csv", {"file": "days/rtgs_20260302.csv"}]
    for payments in ("days/*.csv", files):
        found = simulate(TWO_DAYS, **{"settlement.payments": payments}).settlement
        assert found.days == simulate(TWO_DAYS).settlement.days
    with pytest.raises(InputError, match="paid twice"):
        simulate(TWO_DAYS, **{"settlement.payments": [*files, "days/*03.csv"]})


def test_priorities_are_compared_across_files(simulate, write):
    write("time,sender,receiver,amount,priority\n09:00,A,B,10,5", "a.csv")
    write("time,sender,receiver,amount,priority\n09:00,A,B,10,2", "b.csv")
    day = simulate("""
        clock: {start: 08:00, end: 18:00}
        network: {nodes: [{id: A, balance: 10}, B]}
        settlement: {payments: [a.csv, b.csv]}
    """).settlement
    assert day.fates()["fate"].to_list() == ["unsettled", "settled"]
