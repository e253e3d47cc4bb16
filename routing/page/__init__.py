"""The Streamlit page: a thin front over `comparison` and `report`."""
