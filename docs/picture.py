"""Save the first page of the report in a folder of results as a picture, for the manual."""

import sys
from pathlib import Path

from simulator.archive.stored import find_results, read_results
from simulator.report.content.compose import compose
from simulator.report.formats.pdf import typeset

folder, picture = map(Path, sys.argv[1:])
pages = typeset(compose(read_results(find_results(folder))), format="png", ppi=90)
picture.write_bytes(pages[0])
