"""Many trips under several settings: a journal that survives a kill, a table and a report."""
