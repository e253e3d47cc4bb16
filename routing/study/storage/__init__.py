"""A study's folder, record and rows."""
