"""The only code that knows Redis keys and the Upstash client.

Functions here return a `Read` for `Database.load`, or add to a `Change` for `Database.commit`.
The few that need several calls take the database itself.
"""
