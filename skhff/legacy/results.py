"""Results as earlier releases stored them. Each turns into today's class as it is opened."""

from dataclasses import replace
from functools import partial
from typing import Any

from skhff._base import Floats
from skhff._stored import Deferred
from skhff.detect.options import check_options
from skhff.detect.slow.table import weights_version
from skhff.legacy.pieces import Piece, as_parameters
from skhff.legacy.rhythms import detail_of
from skhff.procedures.batch import run_hff
from skhff.procedures.further import all_rhythms, record_of
from skhff.results.hff import HFFResult
from skhff.results.rhythm import Rhythm
from skhff.significance.runner import Runner

_WIDER = 1.25**0.5  # c3b1d75 had this factor on a steady fit's errors


def _become(thing: Any, state: dict[str, Any]) -> None:
    object.__setattr__(thing, "__class__", type(thing).__base__)
    thing.__setstate__(state)


class OldRhythm(Rhythm):
    def __setstate__(self, state: dict[str, Any]) -> None:
        fit = state.pop("_fitted", None)
        _become(self, state | {"detail": fit and detail_of(fit, state["standard_errors"])})


class OldHFFResult(HFFResult):
    def __setstate__(self, state: dict[str, Any]) -> None:
        search, found = state.pop("search", None), state.pop("rhythms", None)
        _become(self, state)
        if search and found is None:
            significant = self.pvalue <= search[0].alpha
            found = Deferred(partial(_rhythms, self, *search)) if significant else ()
        vars(self)["search"] = found if search else None


def _rhythms(result: HFFResult, stored: Piece, error: Floats | None) -> tuple[Rhythm, ...]:
    """It was stored before it sought them. Evidence of today is judged by today's null."""
    given = as_parameters(stored) | {"trend": stored.trend or result.trend}
    options = replace(check_options(**given), time=None, y_err=None)
    if result.weights_version != weights_version():
        whole = replace(options, plan=replace(options.plan, sequential=False))
        with Runner() as runner:
            (again,) = run_hff(whole, [record_of(result, result.signal, error)], runner)
        result = result._with(null=again.null)
    first, *others = all_rhythms(result, options, error)
    return first, *(_widened(each) if each.steadiness == 1 else each for each in others)


def _widened(rhythm: Rhythm) -> Rhythm:
    detail = rhythm._detail("a track")
    curves = {
        name: _WIDER * getattr(detail, name) for name in ("amplitude_error", "frequency_error")
    }
    errors: Any = tuple(_WIDER * error for error in rhythm.standard_errors)
    return replace(rhythm, standard_errors=errors, detail=replace(detail, **curves))
