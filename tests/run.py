"""`python3 tests/run.py [pytest arguments]` installs what the tests need, and runs them."""

import os
import sys
from pathlib import Path

if __name__ == "__main__":
    root = Path(__file__).resolve().parent.parent
    sys.path[0] = str(root)
    from routing.support.bootstrap import run_module

    if os.environ.get("QROUTE_TEST_DATA"):
        os.environ["QROUTE_TEST_DATA"] = str(Path(os.environ["QROUTE_TEST_DATA"]).resolve())
    os.chdir(root)
    run_module(
        "pytest", ["-n", "auto", "--maxprocesses", "4", "--dist", "loadfile", *sys.argv[1:]], extra="test"
    )
