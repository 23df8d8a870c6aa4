"""The sweep study: one problem of any kind, solved over a grid of changes."""
