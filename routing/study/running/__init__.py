"""Running a study's trips: on this machine, a cluster or a QPU."""
