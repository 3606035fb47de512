"""The actions, and the layers beneath them. docs/internals/architecture.md has the order."""
