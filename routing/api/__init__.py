"""The Python front: the functions that `routing` exports."""
