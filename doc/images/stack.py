"""Stacks plots of a report into one image for the manual. Each is named by how its title begins.

Usage: stack.py RESULT_FOLDER IMAGE.svg TITLE...
"""

import re
import sys
from pathlib import Path


def stack(report: str, titles: list[str]) -> str:
    plots = re.findall(r'(<svg[^>]*viewBox="\S+ \S+ (\S+) (\S+)".*?</svg>)', report, re.DOTALL)
    placed, top = [], 0
    for title in titles:
        plot, width, own = next(entry for entry in plots if f"<title>{title}" in entry[0])
        height = round(float(own) * min(720 / float(width), 1))
        placed.append(plot.replace("<svg", f'<svg y="{top}" width="720" height="{height}"'))
        top += height
    return (f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 {top}">\n'
            '<rect width="100%" height="100%" fill="white"/>\n' + "\n".join(placed) + "\n</svg>\n")


Path(sys.argv[2]).write_text(stack((Path(sys.argv[1]) / "report.html").read_text(), sys.argv[3:]))
