"""Results as text for a terminal. Every line goes through `printable`."""
