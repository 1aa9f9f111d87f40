"""scikit-learn estimators, each a thin layer over a function."""
