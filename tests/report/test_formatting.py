from simulator import LimitCheck
from simulator.figures.catalogue import BUILT_IN
from simulator.report import formatting, narration


def test_a_share_is_never_rounded_to_all_or_nothing():
    shares = [1, 0.99996, 0.5381, 0.00002, 0]
    assert list(map(formatting.percent, shares)) == ["100%", "99.996%", "53.8%", "0.002%", "0%"]


def test_a_near_miss_shows_the_digits_that_differ():
    check = LimitCheck("x", "longest_outage", 7200, None, 7200.25, still_open=False, holds=False)
    assert narration.limit_figures(check, BUILT_IN["longest_outage"], "hops") == (
        "Longest outage is 7200.25s; the limit is at most 7200s"
    )
