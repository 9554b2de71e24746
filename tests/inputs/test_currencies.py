"""No amount is read in the wrong currency, or a thousand times too large, in silence."""

from decimal import Decimal

import pytest


def scenario(currency=None, more=""):
    return (
        "clock: {duration: 1d}\n"
        f"settlement:\n  payments: {{file: p.csv{more}}}\n"
        f"  liquidity: 100%\n  currency: {currency or ''}"
    )


def payments(*amounts, header="amount", separator="\t"):
    rows = [("time", "sender", "receiver", header), *(("09:00", "A", "B", one) for one in amounts)]
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("amount", "code"),
    [
        ("₦1500.50", "NGN"),
        ("R$ 1.500,50", "BRL"),
        ("1 500,50 zł", "PLN"),
        ("1.500,50 kr.", "DKK"),
        ("Fr. 1'500.50", "CHF"),
        ("US$1,500.50", "USD"),
        ("1500.50 USD", "USD"),
        ("Rs.1,500.50", "INR"),
        ("1500.50円", "JPY"),
        ("\uffe51500.50", "JPY"),
        ("J$1500.50", "JMD"),
        ("1500,50€", "EUR"),
    ],
)
def test_any_sign_is_understood_and_checked_against_the_currency(
    simulate, errors, write, amount, code
):
    write(payments(amount), "p.csv")
    assert simulate(scenario()).settlement.value == Decimal("1500.50")
    assert simulate(scenario(code)).settlement.value == Decimal("1500.50")
    [error] = errors(scenario("KWD"))
    assert error.startswith("p.csv:2: amount: this is in")


@pytest.mark.parametrize("amount", ["5 bn", "5m", "10k", "5 MIO", "5 Mio €", "$5K"])
def test_a_scale_is_no_currency(errors, write, amount):
    write(payments(amount), "p.csv")
    assert "is not a number" in errors(scenario())[0]


@pytest.mark.parametrize(
    ("table", "currency"),
    [
        (payments("$1", "€1"), None),
        (payments("US$1", "$1", "A$1"), None),
        (payments("1", header="Amount (USD)"), "EUR"),
        (payments("$1\tEUR", header="amount\tccy"), None),
        (payments("10\tEUR", "1500\tJPY", header="amount\tPayment Currency"), None),
    ],
)
def test_two_currencies_are_an_error_wherever_they_are_stated(errors, write, table, currency):
    write(table, "p.csv")
    [error] = errors(scenario(currency))
    assert "Convert all to one currency" in error


def test_balances_must_be_in_the_currency_of_the_payments(errors, write):
    write(payments("€1"), "p.csv")
    write("id,Balance (USD)\nA,5\nB,5\n", "nodes.csv")
    assert 'not "USD"' in errors(scenario() + "\nnetwork: {nodes: nodes.csv}")[0]


def test_a_currency_column_that_is_not_read_gets_a_notice(load, write):
    write(payments("1\tEUR", "2\tJPY", header="amount\tOriginal Currency"), "p.csv")
    assert any("has several currencies" in one.message for one in load(scenario()).notices)


def test_three_digits_after_a_comma_are_never_thousands_in_silence(simulate, errors, write):
    write(payments("173,900", "12,500", separator=";"), "p.csv")
    assert "decimal: comma" in errors(scenario())[0]
    assert simulate(scenario(more=", decimal: comma")).settlement.value == Decimal("186.40")
    write(payments("173,900", "12,500"), "p.csv")
    result = simulate(scenario())
    assert result.settlement.value == 186_400
    assert any("taken to mark thousands" in one for one in result.notices)


def test_a_stated_mark_holds_behind_a_sign_too(simulate, write):
    write(payments("R$ 1.000"), "p.csv")
    assert simulate(scenario(more=", decimal: comma")).settlement.value == 1000
