"""Reading files, finding sources, and turning series into samples."""
