"""One run of the Streamlit script: the comparison in a frame that fills the window, or the paper's experiment."""

import streamlit as st

from routing.page import start_up

_FULL_WINDOW = """<style>
.st-key-page iframe { position: fixed; z-index: 1000000; inset: 0; width: 100vw; height: 100dvh !important; border: 0; }
[data-testid="stHeader"] { display: none; }
</style>"""


def render() -> None:
    st.set_page_config("qroute", layout="wide")
    start_up.import_page()
    if st.query_params.get("view") == "paper":
        from routing.page import paper_view

        paper_view.render()
        return
    from routing.page.document import document

    st.html(_FULL_WINDOW)
    with st.container(key="page"):
        st.iframe(document(), height=600, alt="Quantum and classical routes, side by side")
