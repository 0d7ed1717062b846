"""Measuring and undoing acquisition footprint."""
