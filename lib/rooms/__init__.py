"""Each kind of room, and a person's inbox."""
