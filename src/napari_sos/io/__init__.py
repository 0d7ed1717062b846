"""Files to volumes and back. Import the public calls from `napari_sos` itself."""
