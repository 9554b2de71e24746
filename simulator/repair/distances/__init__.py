"""Repairs that also bring the diameter down, or closeness up, to a target."""
