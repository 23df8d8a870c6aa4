"""Each built-in kind's awkward, infeasible and large cases, and its random problems."""
