"""Any mission as vehicle routing."""
