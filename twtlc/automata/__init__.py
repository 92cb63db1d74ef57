"""Algorithms on automata and their guards, which several passes share."""
