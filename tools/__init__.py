"""These modules write openapi.json, the clients' types and the reference page."""
