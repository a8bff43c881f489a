"""The parts of a safe write to Zarr."""
