"""The built-in problem kinds: for each, its typed model, its checker and its examples."""
