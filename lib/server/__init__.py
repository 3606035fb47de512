"""What a long-running process embeds: Valkey, sockets, files on disk and the ticker."""
