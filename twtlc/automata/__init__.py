"""What the passes on automata share."""
