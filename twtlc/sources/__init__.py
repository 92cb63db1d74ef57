"""Users' files as text, and the errors found in them."""
