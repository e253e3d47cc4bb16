"""From a table of lines or edges to a town, whatever file it came in."""
