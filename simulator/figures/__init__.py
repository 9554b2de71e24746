"""The figures of a whole run, and the catalogue that knows every figure by its name."""
