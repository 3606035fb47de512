"""Writing messages, reading their history, and how far each person has read."""
