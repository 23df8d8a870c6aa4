"""Seeds for property tests: a few by default, and RAILOPT_ROUNDS times as many for a long run."""

import os


def seeds(count):
    return range(count * int(os.environ.get("RAILOPT_ROUNDS", "1")))
