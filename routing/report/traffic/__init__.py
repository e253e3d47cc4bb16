"""An assignment of traffic in words, files, pictures and maps."""
