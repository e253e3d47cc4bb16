"""The view that the page opens on: one trip, with a row for each solver."""
