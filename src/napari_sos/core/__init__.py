"""The numerics: arrays in, arrays out. Import the public calls from `napari_sos` itself."""
