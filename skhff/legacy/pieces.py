"""Inner objects of earlier releases. They open as bags of attributes, for their owners to read."""

from typing import Any


class Piece:
    """Whatever attributes the pickle gives it."""

    def __getattr__(self, name: str) -> Any:  # tells a type checker that any name may be there
        raise AttributeError(name)


def as_parameters(options: Piece) -> dict[str, Any]:
    """Checked options, as the parameters that the estimators and `check_options` take."""
    names = "m lam trend noise method fs missing min_frequency band alpha period time y_err"
    given = {name: vars(options).get(name) for name in names.split()}
    plan = options.plan
    return given | {
        "time_unit": vars(options).get("time_unit", ""),
        "n_simulations": plan.n_simulations,
        "random_state": plan.seed,
        "sequential": plan.sequential,
    }
