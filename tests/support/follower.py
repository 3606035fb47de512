"""A client that follows docs/reference/sync.md to the letter."""

CHANGES = ("room-message", "message-updated", "message-deleted")


class Follower:
    def __init__(self, fetch, history):
        """`fetch` calls syncRoom with the query that it is given."""
        self.fetch, self.history, self.version, self.messages = fetch, history, None, []
        self.sync()

    def hear(self, name, data):
        version = data.get("version")
        if version is not None and version <= self.version:
            return
        if version != self.version + 1 or (name == "message-updated" and "message" not in data):
            self.sync()
        elif name == "message-deleted":
            self._apply(version, [], [data["messageId"]])
        else:
            self._apply(version, [data["message"]], [])

    def sync(self):
        answer = self.fetch({} if self.version is None else {"since": self.version})
        if answer["reset"]:
            self.version, self.messages = answer["version"], answer["messages"]
        else:
            self._apply(answer["version"], answer["messages"], answer["deleted"])

    def unexpired(self, cutoff):
        return [message for message in self.messages if message["timestamp"] > cutoff]

    def _apply(self, version, messages, deleted):
        changed = {message["id"]: message for message in messages}
        new = [message for message in messages if message["seq"] > self.version]
        kept = [
            changed.get(message["id"], message) for message in self.messages if message["id"] not in deleted
        ]
        self.version, self.messages = version, (new + kept)[: self.history]
