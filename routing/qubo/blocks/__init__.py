"""One spin for each city block, with the route as the border between up and down. docs/blocks.md explains it."""
