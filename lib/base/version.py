"""The release. Vercel and Lambda have no installed package to ask, so a test holds this to pyproject.toml."""

VERSION = "2.0.0"
