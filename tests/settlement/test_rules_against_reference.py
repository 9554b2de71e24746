"""Seeded days that mix every rule of a real system."""

import json
import random
from collections import Counter
from copy import deepcopy

import pytest

from simulator import load_scenario, run
from tests.settlement.reference import Payment
from tests.settlement.reference_with_rules import ReferenceWithRules, Rules
from tests.settlement.test_against_reference import as_scenario, random_day, random_limits

CLOSE = 100


def clock(minute):
    return f"{minute // 60}:{minute % 60:02}"


def day_with_rules(seed):
    plain, _, failures = random_day(seed)
    chance = random.Random(-seed)
    accounts = [node for node in plain.graph if node not in plain.via]

    def sometimes(value, otherwise):
        return value if chance.random() < 0.55 else otherwise

    rules = Rules(
        sometimes({tuple(chance.sample(accounts, 2)): chance.randint(0, 50) for _ in "abc"}, {}),
        sometimes({chance.choice(accounts): chance.randint(0, 70) for _ in "ab"}, {}),
        sometimes({chance.choice(accounts): chance.randint(0, 50) for _ in "ab"}, {}),
        sometimes({"customer": chance.randint(1, CLOSE)}, {}),
        sometimes(chance.choice([1, 2, 3, 10]), 0),
        sometimes(tuple(sorted(chance.sample(range(1, CLOSE + 1), 3))), ()),
        chance.choice([0, 4, 30]),
        chance.choice([0, 30, 90]),
    )
    payments = [
        Payment(
            chance.randint(0, CLOSE), *chance.sample([*plain.graph], 2), chance.randint(1, 40), p
        )
        for p in chance.choices([1, 2, 2], k=90)
    ]
    for payment in payments[:70]:
        payment.type = chance.choice(["customer", "interbank", None])
    for payment in sometimes(payments[:12], []):
        payment.batch = chance.choice("abcd")
    for payment in payments[70:]:
        payment.is_net = bool(rules.cycles)
    starts = chance.sample(range(0, 60, 7), len(failures))  # No two channels open together.
    for failure, start in zip(failures, starts, strict=True):
        failure.start, failure.end = start, start + chance.randint(1, 80)
        if failure.effect in ("down", "cannot_send"):
            failure.channel = sometimes(
                (*chance.choices([1, 3, 6], k=2), chance.randint(1, 2)), None
            )
    return ReferenceWithRules(plain, rules), payments, failures


def scenario_with_rules(day, payments, failures, new_limits):
    rules = day.rules
    scenario = json.loads(as_scenario(day, payments, failures, new_limits))
    scenario |= {"version": 2, "clock": {"duration": f"{CLOSE}m"}, "repair": {"mode": "off"}}
    for node in scenario["network"]["nodes"]:
        node["reserve"] = rules.reserves.get(node["id"], "")
        node["multilateral_limit"] = rules.multilateral.get(node["id"], "")
    settlement = scenario["settlement"]
    gross, net = [], []
    for row, one in zip(settlement["payments"], payments, strict=True):
        row |= {"time": clock(one.minute), "type": one.type or "", "batch": one.batch or ""}
        (net if one.is_net else gross).append(row)
    settlement |= {
        "payments": gross,
        "urgent": 1,
        "bilateral_limits": [[*pair, limit] for pair, limit in rules.bilateral.items()],
        "cut_offs": {kind: clock(minute) for kind, minute in rules.cut_offs.items()},
        "capacity": f"1/{rules.minutes_a_slot}m" if rules.minutes_a_slot else None,
    }
    if net:
        timing = {"cycles": list(map(clock, rules.cycles)), "wait": f"{rules.wait}m"}
        settlement["netting"] = [{"name": "ACH", "payments": net, "fund": rules.fund, **timing}]
    for entry, failure in zip(scenario["failures"], failures, strict=True):
        if failure.channel:
            after, interval, least = failure.channel
            entry["contingency"] = {"after": f"{after}m", "capacity": f"1/{interval}m"}
            entry["contingency"]["priority"] = least
    return scenario


@pytest.mark.parametrize("seed", range(100))
def test_every_fate_agrees_with_a_plain_ledger_and_no_rule_is_passed(seed):
    reference, payments, failures = day_with_rules(seed)
    rules = reference.rules
    opening = sum(reference.balances.values())
    new_limits = random_limits(seed, reference)
    scenario = scenario_with_rules(reference, payments, failures, new_limits)
    day = run(load_scenario(scenario)).settlement
    reference.run(payments, failures, CLOSE, new_limits)

    fates = day.fates()
    assert (fates["settled_at"] / 60).to_list() == [payment.settled for payment in payments]
    closing = {id_: one.closing_balance for id_, one in day.participants.items()}
    assert closing == reference.balances
    if not any(one.effect == "cut_balance" and one.end > CLOSE for one in failures):
        assert sum(closing.values()) == opening + (day.fund_used or 0)
    reasons = fates["reason"].to_list()
    assert [reason is None for reason in reasons] == [one.settled is not None for one in payments]
    assert [reason == "unwound" for reason in reasons] == [p in reference.unwound for p in payments]
    assert all(getattr(day, f"{r}_count") == n for r, n in Counter(filter(None, reasons)).items())
    assert sum(one.value for one in day.by_type.values()) == day.value
    assert sum(one.unsettled_value for one in day.by_priority.values()) == day.unsettled_value

    settled = [one for one in payments if one.settled is not None and not one.is_net]
    assert all(one.settled <= rules.cut_offs.get(one.type, CLOSE) for one in settled)
    central = [
        one for one in settled if reference.holder(one.sender) != reference.holder(one.receiver)
    ]
    for minute in range(CLOSE + 1) if rules.minutes_a_slot else ():
        in_the_hour = sum(minute - 60 < one.settled <= minute for one in central)
        assert in_the_hour <= 60 / rules.minutes_a_slot
    if rules.cycles:
        assert day.netting["ACH"].defaulters == tuple(dict.fromkeys(reference.defaulters))
        check_least_fund(scenario, day.netting["ACH"].least_fund)


def check_least_fund(scenario, least):
    def unwinds(fund):
        changed = deepcopy(scenario)
        changed["settlement"]["netting"][0]["fund"] = fund
        return bool(run(load_scenario(changed)).settlement.unwound_count)

    assert not unwinds(least)
    assert not least or unwinds(least - 1)
