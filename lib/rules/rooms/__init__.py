"""How kinds of room differ, who may do what in them, and who sees and hears what."""
