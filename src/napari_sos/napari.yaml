name: napari-sos
display_name: Structure-oriented filtering
contributions: {}
