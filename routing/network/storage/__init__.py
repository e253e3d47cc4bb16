"""Towns on disk."""
