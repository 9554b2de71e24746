"""What to buy with a budget, and what it is worth."""
