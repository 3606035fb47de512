"""Changes that several actions make: posting a message, attaching its files, and leaving a room."""
