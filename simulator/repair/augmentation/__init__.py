"""The links that make a network strongly connected."""
