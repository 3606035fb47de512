"""Each kind of room, the index of rooms, presence, and erasing a person from them."""
