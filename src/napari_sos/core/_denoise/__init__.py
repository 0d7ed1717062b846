"""Denoising an image in which no axis is time: `napari_sos.denoise`.

It works in four stages, on arrays of the image's shape.

1. `noise` measures how the noise grows with brightness and how it is correlated, and rescales the
   image so that the noise is equally strong everywhere.
2. `stages` keeps the waves that stand out of the noise, in local Fourier windows.
3. `steering` takes structure tensors of that, and diffuses the image along what they show and
   evenly elsewhere (Hale, 2009).
4. `stages` gives both results to the Wiener filter of `_fourier`.

The fitted constants are in `tuning`.
"""
