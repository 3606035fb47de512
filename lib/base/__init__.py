"""The vocabulary that every other layer uses."""
