"""A result as words, maps, plots and files, for the command line and the page alike."""
