"""One trip as one small model: its spectrum, and the chance of each route under exact quantum dynamics."""
