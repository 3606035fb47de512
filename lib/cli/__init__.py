"""The `chat-rooms` command. Nothing that Vercel or Lambda runs imports this package."""
