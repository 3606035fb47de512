"""The writers of openapi.json, the client's types and the reference page. They are not in the package."""
