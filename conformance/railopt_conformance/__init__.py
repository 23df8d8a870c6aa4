"""The suite that any solver must pass. In a plugin's own tests, one line runs it:

test_conforms = railopt_conformance.conformance_test("my-solver")
"""

from railopt_conformance.findings import Conformance
from railopt_conformance.pytest_entry import conformance_test
from railopt_conformance.suite import conform

__all__ = ["Conformance", "conform", "conformance_test"]
