"""SoftMax Pro's plate format (SpectraMax readers): one block of wells for each read."""

from string import ascii_uppercase

from skhff.io.cells import Row

_PLATES = {12: 8, 24: 16}  # columns: rows


def is_plate_format(rows: list[Row]) -> bool:
    return any("PlateFormat" in row for row in rows[:20])


def unstack_plates(rows: list[Row]) -> list[Row]:
    """The same lines, with each read's wells moved onto its first line and all else blank."""
    refusal = ValueError(
        "It holds one block of wells a read, and only a single whole plate at one wavelength can "
        "be read that way. Export it in the time (column) format."
    )
    heads = [i for i, row in enumerate(rows) if row and row[0].startswith("Time(")]
    if sum("PlateFormat" in row for row in rows) != 1 or not heads:
        raise refusal
    head = heads[0]
    labels = [cell for cell in rows[head][2:] if cell]
    width, height = len(labels), _PLATES.get(len(labels), 0)
    if not height or labels != [str(j + 1) for j in range(width)]:
        raise refusal
    out: list[Row] = [[] for _ in rows]
    out[head] = rows[head][:2] + [a + b for a in ascii_uppercase[:height] for b in labels]
    stop = heads[1] if len(heads) > 1 else len(rows)
    for i in range(head + 1, stop):
        if len(rows[i]) < 2 or not rows[i][0]:
            continue
        block = rows[i : i + height]
        whole = len(block) == height and all(len(row) >= 2 + width for row in block)
        if not whole or any(row[0] for row in block[1:]) or any(any(r[2 + width :]) for r in block):
            raise refusal
        wells = [cell for row in block for cell in row[2 : 2 + width]]
        if any(wells):
            out[i] = rows[i][:2] + wells
    return out
