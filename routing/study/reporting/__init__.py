"""A study's summary, tables and report."""
