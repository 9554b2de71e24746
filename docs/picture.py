"""Save the first page of the report in a folder of results as a picture, for the manual."""

import io
import sys
from pathlib import Path

import numpy as np
from matplotlib.image import imread, imsave

from simulator.archive.stored import find_results, read_results
from simulator.report.content.compose import compose
from simulator.report.formats.pdf import typeset

_MARGIN = 40  # Pixels.
_FOOTER = 100

folder, picture = map(Path, sys.argv[1:])
pages = typeset(compose(read_results(find_results(folder))), format="png", ppi=100)
pixels = imread(io.BytesIO(pages[0]))[:-_FOOTER, :, :3]
inked_rows = np.flatnonzero(pixels.min(axis=(1, 2)) < 1)
imsave(picture, pixels[inked_rows[0] - _MARGIN : inked_rows[-1] + _MARGIN, _MARGIN:-_MARGIN])
