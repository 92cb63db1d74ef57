"""The only importers of solver packages. Time limits and signals are dealt with here."""
