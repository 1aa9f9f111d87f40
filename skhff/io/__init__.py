"""From a file to `Signals`, in four stages.

1. `formats`: bytes to a `Grid` of text cells, or straight to a `Table` if the format has columns.
2. `layouts`: the grid to a `Table` of named columns.
3. `roles`: which column is time, which names the signals, and which are signals or their errors.
4. `assemble`: those to `Signals`.
"""
