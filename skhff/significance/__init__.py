"""From simulations of a null to p-values, and from those to q-values."""
