"""Exact solvers on OR-Tools: one adapter, and a package of models for each kind."""
