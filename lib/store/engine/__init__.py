"""Talking to Redis: batched reads, atomic changes, rate limits and the names of the keys."""
