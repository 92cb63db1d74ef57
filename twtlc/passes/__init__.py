"""The passes. Each is a plain function from one artifact to the next."""
