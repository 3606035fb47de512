"""Who is in a room, and who is typing."""
