"""Bilateral and multilateral limits on what an account has paid, net, so far that day."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simulator.graph.arrays import Counts, Indices
from simulator.settlement.money import MOST_UNITS

NO_LIMIT = MOST_UNITS


class LimitsInForce(NamedTuple):
    amounts: Counts  # The bilateral limits, and then each account's multilateral one.
    limit_of: Indices  # The one that each payment counts against.
    limit_back: Indices  # The one that it eases.


@dataclass(frozen=True, eq=False)
class SenderLimits:
    bilateral: Mapping[tuple[int, int], int]  # By sender and receiver.
    multilateral: Counts  # Towards all those for whom the account has no bilateral limit.

    def __bool__(self) -> bool:
        return bool(self.bilateral) or bool((self.multilateral < NO_LIMIT).any())

    def over(self, debits: Indices, credits: Indices) -> LimitsInForce:
        """The account after the nodes', for payments that move no funds, has no limit."""
        pairs = sorted(self.bilateral)
        accounts = np.int64(len(self.multilateral) + 1)
        keys = np.array(
            [sender * accounts + receiver for sender, receiver in pairs] + [accounts**2]
        )
        has_bilateral = np.zeros(accounts, np.bool_)
        has_bilateral[keys[:-1] // accounts] = True

        def limit_between(senders: Indices, receivers: Indices) -> Indices:
            limits = senders + np.uint32(len(pairs))
            some = has_bilateral[senders].nonzero()[0]
            wanted = senders[some] * accounts + receivers[some]
            found = keys.searchsorted(wanted)
            is_listed = keys[found] == wanted
            limits[some[is_listed]] = found[is_listed]
            return limits

        amounts = [*(self.bilateral[pair] for pair in pairs), *self.multilateral.tolist(), NO_LIMIT]
        return LimitsInForce(
            np.array(amounts), limit_between(debits, credits), limit_between(credits, debits)
        )
