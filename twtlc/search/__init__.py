"""The methods that `solve` runs around one incumbent."""
