"""Start Python with these arguments, and print its seconds, peak megabytes and exit status.

A child inherits its parent's peak memory, so it has to be started from a small process like this.
"""

import json
import resource
import subprocess
import sys
import time

began = time.perf_counter()
status = subprocess.run([sys.executable, *sys.argv[1:]]).returncode
seconds = time.perf_counter() - began
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print("\n" + json.dumps([seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), status]))
