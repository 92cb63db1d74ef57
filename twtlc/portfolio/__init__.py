"""The algorithm portfolio behind `solve`: the table of methods, and the loop that runs them."""
