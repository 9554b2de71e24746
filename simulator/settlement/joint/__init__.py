"""Payments that settle together on their net positions: batches, and net systems' cycles."""
