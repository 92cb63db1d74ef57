"""The files that twtlc writes, and those of its own and of solvers that it reads back."""
