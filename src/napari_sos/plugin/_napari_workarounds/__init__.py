"""Workarounds for napari, to check again at each of its releases.

Its private API is used here and nowhere else, and each use does without if napari has changed.
"""
