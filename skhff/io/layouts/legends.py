"""Grace's plot files (xvg), as GROMACS writes them: the names are in commands that begin with @."""

import re
from dataclasses import replace

from skhff.io.labels import unit_in
from skhff.io.layouts import plain
from skhff.io.table import Grid, Request, Table


def read(grid: Grid, request: Request) -> Table | None:
    commands = [" ".join(row) for row in grid.rows[:2000] if row and row[0].startswith("@")]
    if not any(re.match(r"@\s*(TYPE|title|xaxis|s\d+)\b", line, re.I) for line in commands):
        return None
    rows = [[] if row and row[0][:1] in ("@", "#", "&") else row for row in grid.rows]
    table = plain.read(replace(grid, rows=rows), request)
    for line in commands:
        if match := re.match(r'@\s*(?:s(\d+)\s+legend|([xy])axis\s+label)\s+"?([^"]*)', line):
            place = int(match[1]) + 1 if match[1] else "xy".index(match[2])
            if place < len(table.columns) and (match[2] != "y" or len(table.columns) == 2):
                column = table.columns[place]
                column.name, column.unit = match[3].strip(), unit_in(match[3]) or column.unit
    return replace(table, layout="a column a signal, named by plot commands")
