"""The command line: thin fronts, one module for each group of commands."""
