"""All that the default test learns from one signal alone, before any simulation is drawn."""

from dataclasses import dataclass
from typing import Any

from skhff._base import Floats
from skhff.detect.options import Options
from skhff.detect.scope import Scope, bars
from skhff.procedures.assumptions import Caveats
from skhff.results.hff import HFFResult
from skhff.results.rhythm import with_pvalue
from skhff.significance.cloud import NullCloud
from skhff.significance.sample import NullSample


@dataclass(frozen=True, eq=False)
class Finding:
    """The fields of a result that need no simulations. There is no `scope` if nothing was tested.

    `trend` and `noise` are the amplitude spectra on which the simulations' peaks are drawn.
    """

    fields: dict[str, Any]
    scope: Scope | None = None
    caveats: Caveats = Caveats()  # noqa: RUF009 (frozen)
    trend: Floats | None = None
    noise: Floats | None = None
    error: Floats | None = None

    def _reaches(self, bar: str) -> bool:
        if (scope := self.scope) is None:
            return False
        return bool(self.fields["statistic"] >= getattr(bars(scope.n, *scope.span), bar))

    @property
    def is_clear(self) -> bool:
        return self._reaches("clear")

    @property
    def is_certain(self) -> bool:
        return self._reaches("certain")

    def judged(self, table: Floats, null: NullSample, options: Options) -> HFFResult:
        if self.trend is None or self.noise is None:
            return HFFResult(**self.fields)
        pvalue = null.pvalue(self.fields["statistic"])
        cloud: Any = NullCloud(table, self.trend, self.noise)
        notes = tuple(self.caveats.notes(pvalue <= options.alpha))
        fields: dict[str, Any] = self.fields | {
            "rhythm": with_pvalue(self.fields["rhythm"], pvalue)
        }
        return HFFResult(
            **fields, pvalue=pvalue, warnings=notes, null=null, null_G=cloud, null_D=cloud
        )
