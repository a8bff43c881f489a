"""Sampled signals and gait events: the formats of devices, and their clocks."""
