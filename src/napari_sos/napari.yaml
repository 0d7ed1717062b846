# Written by `python -m scripts.manifest`.
name: napari-sos
display_name: Structure-oriented filtering
visibility: public
categories:
- Image Processing
- IO
- Measurement
- Segmentation
- Visualization
contributions:
  commands:
  - id: napari-sos.find_a_tool
    title: Find a tool
    python_name: napari_sos.plugin._widgets.finder:Finder
  - id: napari-sos.open_seismic
    title: Open seismic
    python_name: napari_sos.plugin._widgets.open_widget:OpenSeismic
  - id: napari-sos.seismic_views
    title: Seismic views
    python_name: napari_sos.plugin._widgets.views_widget:SeismicViews
  - id: napari-sos.compare
    title: Compare
    python_name: napari_sos.plugin._widgets.compare_widget:Compare
  - id: napari-sos.export_figure
    title: Export figure
    python_name: napari_sos.plugin._widgets.figure_widget:ExportFigure
  - id: napari-sos.saved_work
    title: Save or open work
    python_name: napari_sos.plugin._widgets.work_widget:SavedWork
  - id: napari-sos.smooth
    title: Smooth
    python_name: napari_sos.plugin._widgets.generated:smooth
  - id: napari-sos.align_gather
    title: Align gather
    python_name: napari_sos.plugin._widgets.generated:align_gather
  - id: napari-sos.basic_dip_filter
    title: Basic dip filter
    python_name: napari_sos.plugin._widgets.generated:basic_dip_filter
  - id: napari-sos.correlate
    title: Cross-correlation
    python_name: napari_sos.plugin._widgets.generated:correlate
  - id: napari-sos.curvature
    title: Curvature
    python_name: napari_sos.plugin._widgets.generated:curvature
  - id: napari-sos.denoise
    title: Denoise
    python_name: napari_sos.plugin._widgets.generated:denoise
  - id: napari-sos.dip_filter
    title: Dip filter
    python_name: napari_sos.plugin._widgets.generated:dip_filter
  - id: napari-sos.mh_ratio
    title: Edge ratio
    python_name: napari_sos.plugin._widgets.generated:mh_ratio
  - id: napari-sos.mh_smooth
    title: Edge-preserving smoothing
    python_name: napari_sos.plugin._widgets.generated:mh_smooth
  - id: napari-sos.fault_likelihood
    title: Fault likelihood
    python_name: napari_sos.plugin._widgets.generated:fault_likelihood
  - id: napari-sos.fault_orientation
    title: Fault orientation
    python_name: napari_sos.plugin._widgets.generated:fault_orientation
  - id: napari-sos.fill_horizon
    title: Fill horizon
    python_name: napari_sos.plugin._widgets.generated:fill_horizon
  - id: napari-sos.fill_traces
    title: Fill traces
    python_name: napari_sos.plugin._widgets.generated:fill_traces
  - id: napari-sos.find_faults
    title: Find faults
    python_name: napari_sos.plugin._widgets.generated:find_faults
  - id: napari-sos.flatten
    title: Flatten
    python_name: napari_sos.plugin._widgets.generated:flatten
  - id: napari-sos.flatten_gather
    title: Flatten gather
    python_name: napari_sos.plugin._widgets.generated:flatten_gather
  - id: napari-sos.leakage
    title: Leakage
    python_name: napari_sos.plugin._widgets.generated:leakage
  - id: napari-sos.along_horizon
    title: Map along horizon
    python_name: napari_sos.plugin._widgets.generated:along_horizon
  - id: napari-sos.median
    title: Median along layers
    python_name: napari_sos.plugin._widgets.generated:median
  - id: napari-sos.interpolate
    title: Model from wells
    python_name: napari_sos.plugin._widgets.generated:interpolate
  - id: napari-sos.notch_filter
    title: Notch filter
    python_name: napari_sos.plugin._widgets.generated:notch_filter
  - id: napari-sos.orientation
    title: Orientation
    python_name: napari_sos.plugin._widgets.generated:orientation
  - id: napari-sos.orientation_table
    title: Orientation table
    python_name: napari_sos.plugin._widgets.generated:orientation_table
  - id: napari-sos.orientation_texture
    title: Orientation texture
    python_name: napari_sos.plugin._widgets.generated:orientation_texture
  - id: napari-sos.pairwise_correlations
    title: Pairwise correlations
    python_name: napari_sos.plugin._widgets.generated:pairwise_correlations
  - id: napari-sos.power_ratio
    title: Power ratio
    python_name: napari_sos.plugin._widgets.generated:power_ratio
  - id: napari-sos.reject_traces
    title: Reject traces
    python_name: napari_sos.plugin._widgets.generated:reject_traces
  - id: napari-sos.relative_time
    title: Relative geologic time
    python_name: napari_sos.plugin._widgets.generated:relative_time
  - id: napari-sos.remove_footprint
    title: Remove footprint
    python_name: napari_sos.plugin._widgets.generated:remove_footprint
  - id: napari-sos.segment
    title: Segment
    python_name: napari_sos.plugin._widgets.generated:segment
  - id: napari-sos.select_body
    title: Select salt body
    python_name: napari_sos.plugin._widgets.generated:select_body
  - id: napari-sos.semblance
    title: Semblance
    python_name: napari_sos.plugin._widgets.generated:semblance
  - id: napari-sos.semblance_coefficient
    title: Semblance coefficient
    python_name: napari_sos.plugin._widgets.generated:semblance_coefficient
  - id: napari-sos.smooth_bands
    title: Smooth by frequency
    python_name: napari_sos.plugin._widgets.generated:smooth_bands
  - id: napari-sos.smooth_prestack
    title: Smooth prestack
    python_name: napari_sos.plugin._widgets.generated:smooth_prestack
  - id: napari-sos.smoothing_weights
    title: Smoothing weights
    python_name: napari_sos.plugin._widgets.generated:smoothing_weights
  - id: napari-sos.trace_shifts
    title: Trace shifts
    python_name: napari_sos.plugin._widgets.generated:trace_shifts
  - id: napari-sos.track_horizon
    title: Track horizon
    python_name: napari_sos.plugin._widgets.generated:track_horizon
  - id: napari-sos.sample_faulted_section
    title: Faulted section (2D)
    python_name: napari_sos.plugin._samples:faulted_section
  - id: napari-sos.sample_faulted_cube
    title: Faulted cube (3D)
    python_name: napari_sos.plugin._samples:faulted_cube
  - id: napari-sos.sample_crossing_events
    title: Crossing events (2D)
    python_name: napari_sos.plugin._samples:crossing_events
  - id: napari-sos.sample_rings
    title: Rings (2D)
    python_name: napari_sos.plugin._samples:rings
  - id: napari-sos.sample_pinch_out
    title: Pinch-out (2D)
    python_name: napari_sos.plugin._samples:pinch_out
  - id: napari-sos.sample_salt_section
    title: Salt body (2D)
    python_name: napari_sos.plugin._samples:salt_section
  - id: napari-sos.sample_salt_cube
    title: Salt body (3D)
    python_name: napari_sos.plugin._samples:salt_cube
  - id: napari-sos.sample_shifted_gather
    title: Gather with shifted traces (2D)
    python_name: napari_sos.plugin._samples:shifted_gather
  - id: napari-sos.sample_prestack_line
    title: Prestack line (3D)
    python_name: napari_sos.plugin._samples:prestack_line
  - id: napari-sos.sample_wells
    title: Section with wells (2D)
    python_name: napari_sos.plugin._samples:wells
  - id: napari-sos.sample_cells
    title: Cells, two channels (2D)
    python_name: napari_sos.plugin._samples:cells
  - id: napari-sos.read
    title: Read seismic
    python_name: napari_sos.plugin._reader:get_reader
  - id: napari-sos.write_image
    title: Write image as seismic
    python_name: napari_sos.plugin._writer:write_layer
  - id: napari-sos.write_labels
    title: Write labels as seismic
    python_name: napari_sos.plugin._writer:write_layer
  - id: napari-sos.write_image_calibrated
    title: Write image with its scale
    python_name: napari_sos.plugin._writer:write_layer
  - id: napari-sos.write_labels_calibrated
    title: Write labels with their scale
    python_name: napari_sos.plugin._writer:write_layer
  - id: napari-sos.write_channels_calibrated
    title: Write images as channels
    python_name: napari_sos.plugin._writer:write_channels
  - id: napari-sos.write_surface
    title: Write surface as a mesh
    python_name: napari_sos.plugin._writer:write_surface
  readers:
  - command: napari-sos.read
    filename_patterns:
    - '*.sgy'
    - '*.segy'
    - '*.seg'
    - '*.su'
    - '*.rsf'
    - '*.zgy'
    - '*.seisnc'
    - '*.dzt'
    - '*.dt1'
    - '*.sos'
    - '*.h'
    - '*.hh'
    - '*.hor'
    - '*.xyz'
    - '*.dat'
    accepts_directories: false
  writers:
  - command: napari-sos.write_image
    display_name: Seismic
    layer_types:
    - image
    filename_extensions:
    - .sgy
    - .segy
    - .su
    - .rsf
    - .npy
    - .zarr
  - command: napari-sos.write_labels
    display_name: Seismic
    layer_types:
    - labels
    filename_extensions:
    - .sgy
    - .segy
    - .su
    - .rsf
    - .npy
    - .zarr
  - command: napari-sos.write_image_calibrated
    display_name: Calibrated
    layer_types:
    - image
    filename_extensions:
    - .tif
    - .tiff
    - .ome.tif
    - .ome.tiff
    - .ome.zarr
  - command: napari-sos.write_labels_calibrated
    display_name: Calibrated
    layer_types:
    - labels
    filename_extensions:
    - .tif
    - .tiff
    - .ome.tif
    - .ome.tiff
    - .ome.zarr
  - command: napari-sos.write_channels_calibrated
    display_name: Channels
    layer_types:
    - image{2,64}
    filename_extensions:
    - .tif
    - .tiff
    - .ome.tif
    - .ome.tiff
    - .ome.zarr
  - command: napari-sos.write_surface
    display_name: Mesh
    layer_types:
    - surface
    filename_extensions:
    - .obj
    - .ts
  widgets:
  - command: napari-sos.find_a_tool
    display_name: Find a tool
  - command: napari-sos.open_seismic
    display_name: Open seismic
  - command: napari-sos.seismic_views
    display_name: Seismic views
  - command: napari-sos.compare
    display_name: Compare
  - command: napari-sos.export_figure
    display_name: Export figure
  - command: napari-sos.saved_work
    display_name: Save or open work
  - command: napari-sos.smooth
    display_name: Smooth
  - command: napari-sos.align_gather
    display_name: Align gather
  - command: napari-sos.basic_dip_filter
    display_name: Basic dip filter
  - command: napari-sos.correlate
    display_name: Cross-correlation
  - command: napari-sos.curvature
    display_name: Curvature
  - command: napari-sos.denoise
    display_name: Denoise
  - command: napari-sos.dip_filter
    display_name: Dip filter
  - command: napari-sos.mh_ratio
    display_name: Edge ratio
  - command: napari-sos.mh_smooth
    display_name: Edge-preserving smoothing
  - command: napari-sos.fault_likelihood
    display_name: Fault likelihood
  - command: napari-sos.fault_orientation
    display_name: Fault orientation
  - command: napari-sos.fill_horizon
    display_name: Fill horizon
  - command: napari-sos.fill_traces
    display_name: Fill traces
  - command: napari-sos.find_faults
    display_name: Find faults
  - command: napari-sos.flatten
    display_name: Flatten
  - command: napari-sos.flatten_gather
    display_name: Flatten gather
  - command: napari-sos.leakage
    display_name: Leakage
  - command: napari-sos.along_horizon
    display_name: Map along horizon
  - command: napari-sos.median
    display_name: Median along layers
  - command: napari-sos.interpolate
    display_name: Model from wells
  - command: napari-sos.notch_filter
    display_name: Notch filter
  - command: napari-sos.orientation
    display_name: Orientation
  - command: napari-sos.orientation_table
    display_name: Orientation table
  - command: napari-sos.orientation_texture
    display_name: Orientation texture
  - command: napari-sos.pairwise_correlations
    display_name: Pairwise correlations
  - command: napari-sos.power_ratio
    display_name: Power ratio
  - command: napari-sos.reject_traces
    display_name: Reject traces
  - command: napari-sos.relative_time
    display_name: Relative geologic time
  - command: napari-sos.remove_footprint
    display_name: Remove footprint
  - command: napari-sos.segment
    display_name: Segment
  - command: napari-sos.select_body
    display_name: Select salt body
  - command: napari-sos.semblance
    display_name: Semblance
  - command: napari-sos.semblance_coefficient
    display_name: Semblance coefficient
  - command: napari-sos.smooth_bands
    display_name: Smooth by frequency
  - command: napari-sos.smooth_prestack
    display_name: Smooth prestack
  - command: napari-sos.smoothing_weights
    display_name: Smoothing weights
  - command: napari-sos.trace_shifts
    display_name: Trace shifts
  - command: napari-sos.track_horizon
    display_name: Track horizon
  sample_data:
  - command: napari-sos.sample_faulted_section
    key: faulted_section
    display_name: Faulted section (2D)
  - command: napari-sos.sample_faulted_cube
    key: faulted_cube
    display_name: Faulted cube (3D)
  - command: napari-sos.sample_crossing_events
    key: crossing_events
    display_name: Crossing events (2D)
  - command: napari-sos.sample_rings
    key: rings
    display_name: Rings (2D)
  - command: napari-sos.sample_pinch_out
    key: pinch_out
    display_name: Pinch-out (2D)
  - command: napari-sos.sample_salt_section
    key: salt_section
    display_name: Salt body (2D)
  - command: napari-sos.sample_salt_cube
    key: salt_cube
    display_name: Salt body (3D)
  - command: napari-sos.sample_shifted_gather
    key: shifted_gather
    display_name: Gather with shifted traces (2D)
  - command: napari-sos.sample_prestack_line
    key: prestack_line
    display_name: Prestack line (3D)
  - command: napari-sos.sample_wells
    key: wells
    display_name: Section with wells (2D)
  - command: napari-sos.sample_cells
    key: cells
    display_name: Cells, two channels (2D)
  menus:
    napari/layers/visualize:
    - command: napari-sos.find_a_tool
    - command: napari-sos.seismic_views
    - command: napari-sos.compare
    napari/file/io_utilities:
    - command: napari-sos.open_seismic
    - command: napari-sos.export_figure
    - command: napari-sos.saved_work
    napari/layers/filter:
    - command: napari-sos.smooth
    - command: napari-sos.align_gather
    - command: napari-sos.basic_dip_filter
    - command: napari-sos.denoise
    - command: napari-sos.dip_filter
    - command: napari-sos.mh_smooth
    - command: napari-sos.fill_traces
    - command: napari-sos.flatten
    - command: napari-sos.flatten_gather
    - command: napari-sos.median
    - command: napari-sos.interpolate
    - command: napari-sos.notch_filter
    - command: napari-sos.reject_traces
    - command: napari-sos.remove_footprint
    - command: napari-sos.smooth_bands
    - command: napari-sos.smooth_prestack
    napari/layers/measure:
    - command: napari-sos.correlate
    - command: napari-sos.curvature
    - command: napari-sos.mh_ratio
    - command: napari-sos.fault_likelihood
    - command: napari-sos.fault_orientation
    - command: napari-sos.leakage
    - command: napari-sos.along_horizon
    - command: napari-sos.orientation
    - command: napari-sos.orientation_table
    - command: napari-sos.orientation_texture
    - command: napari-sos.pairwise_correlations
    - command: napari-sos.power_ratio
    - command: napari-sos.relative_time
    - command: napari-sos.semblance
    - command: napari-sos.semblance_coefficient
    - command: napari-sos.smoothing_weights
    - command: napari-sos.trace_shifts
    napari/layers/segment:
    - command: napari-sos.fill_horizon
    - command: napari-sos.find_faults
    - command: napari-sos.segment
    - command: napari-sos.select_body
    - command: napari-sos.track_horizon
