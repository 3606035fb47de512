"""Pusher, Gemini, and the clients of one process."""
