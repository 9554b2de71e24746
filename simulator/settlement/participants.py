"""What failures change about the participants during a run: their funds and their behaviour."""

import numpy as np

from simulator.graph.arrays import Counts, Integers
from simulator.settlement.accounts import Accounts


class Participants:
    """Funds are by account. After the nodes' comes one more, for payments that move no funds."""

    def __init__(self, accounts: Accounts) -> None:
        self._holders = accounts.holders
        self.balances = np.append(accounts.balances, 0)
        self.credit_limits = np.append(accounts.credit_limits, 0)
        self.funds_cut = np.zeros_like(self.balances)  # What failures have taken and not returned.
        # For each node, how many failures have made the others stop paying it.
        self.withheld_from = np.zeros(len(accounts.holders), np.int32)
        self._delays: list[tuple[list[int], int]] = []

    def accounts_of(self, nodes: Integers) -> Integers:
        return np.unique(self._holders[nodes])

    def change_balances(self, accounts: Integers, amounts: Counts) -> None:
        self.balances[accounts] += amounts
        self.funds_cut[accounts] -= amounts

    def change_credit_limits(self, accounts: Integers, amounts: Counts) -> None:
        self.credit_limits[accounts] += amounts
        self.funds_cut[accounts] -= amounts

    def start_delaying(self, nodes: Integers, delay: int) -> None:
        self._delays.append((nodes.tolist(), delay))

    def stop_delaying(self, nodes: Integers, delay: int) -> None:
        self._delays.remove((nodes.tolist(), delay))

    def delays(self) -> Counts:
        """Return how long each node holds its payments back. Of several delays, the longest."""
        longest = np.zeros(len(self._holders), np.int64)
        for nodes, delay in self._delays:
            longest[nodes] = np.maximum(longest[nodes], delay)
        return longest
