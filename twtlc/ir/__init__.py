"""The data that passes hand to each other. Frozen, and free of any pass's logic."""
