"""Making a trip smaller: exact reductions, ellipses, and pieces that fit a budget. No path costs are searched."""
