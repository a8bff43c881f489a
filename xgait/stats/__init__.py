"""Inference on labelled results, and the planning of studies."""
