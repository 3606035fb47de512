"""The handler. Without this file, any other package called `api` would be imported in its place."""
