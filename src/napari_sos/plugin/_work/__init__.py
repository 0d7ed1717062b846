"""Saving a viewer's layers and view in a file, and opening that. docs/saved-work.md has the format.

A `Work` stands between the two: `saving` takes one from a viewer, `file` writes and reads it, and
`opening` puts it into a viewer.
"""
