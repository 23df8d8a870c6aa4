"""The back ends inside OR-Tools. Solvers name them in options, so this imports nothing heavy."""

from typing import Literal

LpBackend = Literal["glop", "highs", "pdlp"]
MipBackend = Literal["scip", "highs", "cp-sat"]
Backend = LpBackend | MipBackend
