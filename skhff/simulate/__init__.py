"""The simulator: curves without a rhythm, which are the null hypothesis, and curves with one.

Time runs from 0 to 1 over the record, and heights are in units of the noise. The ranges that the
parts draw from are the prior itself. They are wide on purpose, and none was fitted to data.
"""
