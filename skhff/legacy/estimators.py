"""Fitted estimators as earlier releases stored them."""

from typing import Any

import numpy as np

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


def upgraded_screen(state: dict[str, Any]) -> dict[str, Any]:
    """They kept the null itself, where a fit now learns it again from its result."""
    if "_null" not in state:
        return state
    kept = {name: value for name, value in state.items() if name != "_null"}
    if (null := state["_null"]) is None:
        return kept
    result, scale = state["result_"], null.scale
    groups = [result.groups[k] for k in result.series] if result.groups else None
    design = {"time": result.time, "period": result.period, "groups": groups, "drift": result.drift}
    sizes = scale.depths if np.ndim(scale.depths) else None
    steps = {"offset": scale.offset, "sizes": sizes}
    return kept | {"_design": design, "_scale": steps, "_by_depth": sizes is not None}
