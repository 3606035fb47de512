"""The clients of outside services: Pusher, Gemini, JWT keys, the webhook, push and the bucket."""
