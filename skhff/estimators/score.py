"""The score of a batch: one number for scikit-learn, and the features for people."""

from typing import Any, Self

from skhff._base import Array, Floats
from skhff._stored import public


@public
class HFFScore(float):
    """The mean evidence of the rows, as a float that unpacks as ``G, D, pvalue``.

    Higher is more evidence. A row counts ``-log10(pvalue)``, and more where its p-value is at the
    Monte Carlo floor, by how far its statistic lies beyond the null.

    Attributes
    ----------
    G, D, pvalue : ndarray of shape (n_signals,)
        An entry a row.
    """

    G: Array
    D: Floats
    pvalue: Floats

    def __new__(cls, value: float, G: Array, D: Floats, pvalue: Floats) -> Self:
        score = super().__new__(cls, value)
        score.G, score.D, score.pvalue = G, D, pvalue
        return score

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (float(self), self.G, self.D, self.pvalue)

    def __getitem__(self, index: int) -> Array:
        """This lets it unpack. With `__iter__`, pandas would take it for a list."""
        return (self.G, self.D, self.pvalue)[index]

    def __repr__(self) -> str:
        return f"HFFScore({float(self):.4g}, G={self.G}, D={self.D}, pvalue={self.pvalue})"

    def __str__(self) -> str:
        return str(float(self))
