# Prometheus rules for a scrape job called chat-rooms. Name this file in rule_files.
groups:
  - name: chat-rooms
    rules:
      - alert: ChatDown
        expr: up{job="chat-rooms"} == 0
        for: 2m
        annotations:
          summary: The chat or its database does not answer.

      - alert: ChatProblem
        expr: chat_rooms_problem == 1
        for: 2m
        annotations:
          summary: "The chat has the problem {{ $labels.code }}. The console says what to do."

      - alert: ChatRequestsFail
        expr: >
          sum(rate(chat_rooms_requests_total{status=~"5..", action!="health"}[5m]))
          / sum(rate(chat_rooms_requests_total[5m])) > 0.05
        for: 5m
        annotations:
          summary: Over 5% of the chat's requests fail. Its log says why.

      - alert: ChatSendsAreSlow
        expr: >
          histogram_quantile(0.99,
            sum by (le) (rate(chat_rooms_request_duration_seconds_bucket{action="sendMessage"}[5m]))) > 1
        for: 10m
        annotations:
          summary: One send in a hundred takes over a second.

      - alert: ChatBackupIsOld
        expr: time() - chat_rooms_last_backup_timestamp_seconds > 2 * 86400
        annotations:
          summary: The chat has had no backup for two days.

      - alert: ChatHasNoBackup
        expr: up{job="chat-rooms"} == 1 unless on (job, instance) chat_rooms_last_backup_timestamp_seconds
        for: 2d
        annotations:
          summary: The chat has never been backed up.
