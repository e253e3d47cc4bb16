"""What every other part shares: errors, files, arrays, and how an option is declared."""
