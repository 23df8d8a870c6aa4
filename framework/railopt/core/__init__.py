"""The machinery behind `railopt` and `railopt.plugin`. Private: import from those two."""
