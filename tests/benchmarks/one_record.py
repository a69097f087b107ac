"""The random days of `tests/qeegsite/visits/test_one_record.py`, for long and on both databases.

Run: .venv/bin/python -m tests.benchmarks.one_record [SEQUENCES]
"""

import os
import subprocess
import sys

TEST = "tests/qeegsite/visits/test_one_record.py"

if __name__ == "__main__":
    environment = os.environ | {"QEEG_TEST_EXAMPLES": (sys.argv[1:] or ["100"])[0]}
    runs = {
        name: subprocess.Popen([sys.executable, "-m", module, "-q", "-n0", TEST], env=environment)
        for name, module in (("SQLite", "pytest"), ("PostgreSQL", "tests.on_services"))
    }
    failed = [name for name, each in runs.items() if each.wait()]
    sys.exit(f"It failed on {' and '.join(failed)}." if failed else 0)
