"""What the canvas shows, in the survey's own numbers: for the rulers and for figures. No Qt."""
