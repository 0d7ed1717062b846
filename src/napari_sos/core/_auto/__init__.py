"""Smoothing whose strength is chosen place by place: ``smooth(image, "auto")``.

It works in three stages, on arrays of the image's shape.

1. `ladder` smooths the image along its layers and up to its faults (Hale, 2009), three times and
   ever further. A *detail* is what one smoothing takes from the one before.
2. `blend` puts each detail back into the longest smoothing, as far as it stands above the noise.
   The kernels for that are in `details`. The result is the *pilot*, a first estimate of the signal.
3. `restoration` measures the spectrum of what the pilot lacks, and takes that for the noise. Then
   it estimates the signal again by frequency and wavenumber, in local windows, twice over.

The first two stages keep long layers and sharp faults. The third keeps what does not follow one
dip: crossing events, steep flanks and small faults. The fitted constants are in `tuning`.
"""
