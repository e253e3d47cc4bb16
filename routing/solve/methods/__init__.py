"""How a piece is annealed: with a fixed penalty, with moving prices, or as a border between blocks."""
