"""The qroute page. `python3 app.py` sets itself up and opens it; `streamlit run app.py` works too."""

import sys

if "streamlit" in sys.modules:
    from routing.page.main import render

    render()
elif __name__ == "__main__":
    from routing.support.bootstrap import run_module

    run_module("routing", ["app", *sys.argv[1:]])
