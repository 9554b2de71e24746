"""How much of each account's funds the failures had taken, over time."""

import numpy as np

from simulator.graph.arrays import Counts, Integers


class CutHistory:
    def __init__(self, accounts: int) -> None:
        self._latest = np.zeros(accounts, np.int64)
        self._changes: dict[int, list[tuple[int, int]]] = {}

    def note(self, now: int, cuts: Counts) -> None:
        for account in (cuts != self._latest).nonzero()[0].tolist():
            self._changes.setdefault(account, [(-1, 0)]).append((now, int(cuts[account])))
        self._latest = cuts.copy()

    def at(self, accounts: Integers, times: Counts) -> Counts:
        """Return what each of `accounts` lacked at its own one of the `times`."""
        cuts = np.zeros(len(accounts), np.int64)
        if not self._changes:
            return cuts
        order = accounts.argsort()
        in_order = accounts[order]
        for account, changes in self._changes.items():
            own = order[
                slice(*in_order.searchsorted(np.array([account, account + 1], accounts.dtype)))
            ]
            since, amounts = np.array(changes).T
            cuts[own] = amounts[since.searchsorted(times[own], "right") - 1]
        return cuts
