"""Jobs of equal length: Baptiste (2002), chapters 1 to 4."""
