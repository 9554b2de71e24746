"""The keys of a scenario file, their kinds of value, and the check of a file against them."""
