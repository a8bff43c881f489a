"""Labelled measures, a file per method."""
