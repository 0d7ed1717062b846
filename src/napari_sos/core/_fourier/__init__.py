"""Filtering by frequency and wavenumber (f-k) in local, overlapping windows.

An image of two or three axes is cut into tapered windows, each is Fourier transformed and filtered,
and the results are tapered again and added up.

- `windows` places the windows along each axis, and holds the matrices of their transforms.
- `transform` has the kernels. They stream through the image, and hold one row of windows at a time.
- `gains` filters their spectra.
- `wiener` measures the spectrum of the noise, and thresholds or Wiener-filters against it.

The Wiener filter is an empirical one: an earlier estimate of the signal, the pilot, gives the
signal's power at each frequency and wavenumber.
"""
