"""The fleet studies of Fourer, Gertler and Simkowitz (1977)."""
