"""A compiler for robot-team missions in Time Window Temporal Logic."""
