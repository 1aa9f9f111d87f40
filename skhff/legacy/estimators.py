"""Fitted estimators as earlier releases stored them."""

from typing import Any

from skhff.legacy.pieces import as_parameters

_FROM_THE_FIT = ("random_state", "time", "time_unit", "y_err")


def upgraded_test(state: dict[str, Any]) -> dict[str, Any]:
    """They kept checked options, where a fit now keeps plain parameters."""
    if "_options" not in state:
        return state
    settings = as_parameters(state["_options"])
    if "estimator" in state:  # a search, whose grid overrides the parameters as they were given
        given = state["estimator"].get_params(deep=False)
        del given["evidence"]
        settings = given | {name: settings[name] for name in _FROM_THE_FIT}
    kept = {k: v for k, v in state.items() if k not in ("_options", "_seen", "_candidates")}
    return kept | {"_settings": settings}
