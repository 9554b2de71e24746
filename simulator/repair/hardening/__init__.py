"""The links after which no single failure splits a network."""
