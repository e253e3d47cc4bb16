"""The classical half of a priced round: the prices, their spreading, and the penalty."""
