"""One chain of windows, with every phase pinned to its deadline."""
