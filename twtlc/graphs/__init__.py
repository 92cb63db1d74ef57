"""Maps as arrays: shortest paths, contraction and flows."""
