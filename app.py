"""The qroute page. `python3 app.py` sets itself up and opens it; `streamlit run app.py` works too."""

import sys

if "streamlit" not in sys.modules:
    if __name__ == "__main__":
        from routing.support.bootstrap import run_module

        run_module("routing", ["app", *sys.argv[1:]])
elif __name__ == "__main__":  # Streamlit is running this script for a visitor
    from routing.page.script import render

    render()
else:  # Streamlit is starting its server
    import streamlit as st

    from routing.page import server

    app = st.App(__file__, routes=server.routes(), middleware=server.middleware(), lifespan=server.lifespan)
