"""A plan in parts, of which any subset keeps every limit and gains about the sum of its parts."""
