site_name: napari-sos
site_description: Structure-oriented filtering of 2D and 3D images, seismic first
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            members_order: source
nav:
  - Which filter?: index.md
  - Tutorial: tutorial.md
  - Tutorial for micrographs: tutorial-cells.md
  - Using it:
      - In the viewer: viewer.md
      - Rulers and figures: figures.md
      - Saving your work: saved-work.md
      - From a script: scripting.md
      - Command line: command-line.md
      - File formats: formats.md
      - Large volumes: large-volumes.md
  - Methods:
      - Orientation: orientation.md
      - Fibres: fibres.md
      - Smoothing: smoothing.md
      - Resolution: resolution.md
      - Footprint: footprint.md
      - Denoising micrographs: denoising.md
      - Semblance: semblance.md
      - Faults: faults.md
      - Fault surfaces: fault-surfaces.md
      - Dip filters: dip-filters.md
      - Salt: salt.md
      - Gathers: gathers.md
      - Velocities: velocities.md
      - Horizons: horizons.md
      - Maps and flattening: flattening.md
  - Reference:
      - Conventions: conventions.md
      - API: api.md
      - Quality: quality.md
      - Performance: performance.md
      - Papers: papers.md
      - Contributing: contributing.md
