"""The engine that every method shares: mapping, units, status, provenance and checks."""
