"""An optimiser with a fault: it merges two ry gates on one qubit, whatever lies between them."""

import re
import sys

rows, last = [], {}
for row in sys.stdin:
    if rotation := re.fullmatch(r"ry\((.*)\) (.*);\n", row):
        angle, qubit = rotation.groups()
        if qubit in last:
            rows[last[qubit]] = rows[last[qubit]].replace(") ", f" + {angle}) ")
            continue
        last[qubit] = len(rows)
    rows.append(row)
sys.stdout.writelines(rows)
