"""`chat-rooms import` and `export`. They are clients of the API, and work in Stream's import format."""
