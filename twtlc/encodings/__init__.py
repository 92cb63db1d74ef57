"""Mixed-integer models of a mission. Each encoding is one module with an `encode` function."""
