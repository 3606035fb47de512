rule_files: [../../../deploy/alerts.yml]
tests:
  - name: all is well
    interval: 1m
    input_series:
      - { series: 'up{job="chat-rooms"}', values: 1+0x30 }
      - { series: 'chat_rooms_problem{code="disk_low"}', values: 0+0x30 }
      - { series: 'chat_rooms_requests_total{action="sendMessage",status="201"}', values: 0+100x30 }
      - { series: 'chat_rooms_requests_total{action="sendMessage",status="503"}', values: 0+1x30 }
      - { series: 'chat_rooms_request_duration_seconds_bucket{action="sendMessage",le="0.01"}', values: 0+100x30 }
      - { series: 'chat_rooms_request_duration_seconds_bucket{action="sendMessage",le="+Inf"}', values: 0+100x30 }
      - { series: chat_rooms_last_backup_timestamp_seconds, values: 0+0x30 }
    alert_rule_test:
      - { alertname: ChatDown, eval_time: 25m, exp_alerts: [] }
      - { alertname: ChatProblem, eval_time: 25m, exp_alerts: [] }
      - { alertname: ChatRequestsFail, eval_time: 25m, exp_alerts: [] }
      - { alertname: ChatSendsAreSlow, eval_time: 25m, exp_alerts: [] }
      - { alertname: ChatBackupIsOld, eval_time: 25m, exp_alerts: [] }
  - name: nothing is
    interval: 1m
    input_series:
      - { series: 'up{job="chat-rooms"}', values: 0+0x30 }
      - { series: 'chat_rooms_problem{code="disk_low"}', values: 1+0x30 }
      - { series: 'chat_rooms_requests_total{action="sendMessage",status="201"}', values: 0+100x30 }
      - { series: 'chat_rooms_requests_total{action="sendMessage",status="503"}', values: 0+10x30 }
      - { series: 'chat_rooms_request_duration_seconds_bucket{action="sendMessage",le="1.0"}', values: 0+90x30 }
      - { series: 'chat_rooms_request_duration_seconds_bucket{action="sendMessage",le="2.5"}', values: 0+100x30 }
      - { series: 'chat_rooms_request_duration_seconds_bucket{action="sendMessage",le="+Inf"}', values: 0+100x30 }
      - { series: chat_rooms_last_backup_timestamp_seconds, values: -172800+0x30 }
    alert_rule_test:
      - alertname: ChatDown
        eval_time: 25m
        exp_alerts:
          - exp_labels: { job: chat-rooms }
            exp_annotations:
              summary: The chat or its database does not answer.
      - alertname: ChatProblem
        eval_time: 25m
        exp_alerts:
          - exp_labels: { code: disk_low }
            exp_annotations:
              summary: "The chat has the problem disk_low. The console says what to do."
      - alertname: ChatRequestsFail
        eval_time: 25m
        exp_alerts:
          - exp_labels: {}
            exp_annotations:
              summary: Over 5% of the chat's requests fail. Its log says why.
      - alertname: ChatSendsAreSlow
        eval_time: 25m
        exp_alerts:
          - exp_labels: {}
            exp_annotations:
              summary: One send in a hundred takes over a second.
      - alertname: ChatBackupIsOld
        eval_time: 25m
        exp_alerts:
          - exp_labels: {}
            exp_annotations:
              summary: The chat has had no backup for two days.
  - name: one of two has never had a backup
    interval: 5m
    input_series:
      - { series: 'up{job="chat-rooms",instance="a"}', values: 1+0x600 }
      - { series: 'up{job="chat-rooms",instance="b"}', values: 1+0x600 }
      - { series: 'chat_rooms_last_backup_timestamp_seconds{job="chat-rooms",instance="a"}', values: 0+0x600 }
    alert_rule_test:
      - { alertname: ChatHasNoBackup, eval_time: 47h, exp_alerts: [] }
      - alertname: ChatHasNoBackup
        eval_time: 49h
        exp_alerts:
          - exp_labels: { job: chat-rooms, instance: b }
            exp_annotations:
              summary: The chat has never been backed up.
