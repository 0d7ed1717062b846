"""Every score beside that of a plain method, on data that is marked as fitted or as judged."""
