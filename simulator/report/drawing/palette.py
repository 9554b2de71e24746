"""Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes differ as well."""

BLUE = "#0072B2"
SKY = "#56B4E9"
GREEN = "#009E73"
ORANGE = "#E69F00"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
INK = "#1A1A1A"
MUTED = "#555555"
FAINT = "#B5B5B5"
PALE_VERMILION = "#F8DFCC"

FONTS = "'DejaVu Sans', Verdana, sans-serif"
