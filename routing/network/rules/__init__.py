"""Who may use a road, which way, and how fast."""
