"""Building a task network, and reading from it what the methods need."""
