"""Column generation over trips, which both freight kinds use."""
