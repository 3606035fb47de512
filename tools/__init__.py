"""The writers of openapi.json, the clients' types and the reference page. They are not in the package."""
