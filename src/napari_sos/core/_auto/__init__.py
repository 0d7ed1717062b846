"""Smoothing whose strength is chosen place by place: ``smooth(image, "auto")``."""
