"""`chat-rooms import` and `export`. They are clients of the API, and use Stream's import format."""
