groups:
  - name: mooring
    rules:
      - alert: MooringWritesLost
        expr: increase(mooring_node_lost_bytes_total[1h]) > 0
        labels: { severity: critical }
        annotations:
          summary: Writes on {{ $labels.instance }} never reached their server. The node plugin's log names the files.
      - alert: MooringVolumeUnusable
        expr: mooring_volume_problem{reason=~"Unreachable|Stale"} > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: The volume {{ $labels.volume }} on {{ $labels.server }} is {{ $labels.reason }}.
      - alert: MooringKeeperMissing
        expr: mooring_node_keeper_connected == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: No keeper runs on {{ $labels.instance }}, so a restart of the node plugin would end its mounts.
      - alert: MooringLocksLost
        expr: increase(mooring_server_locks_lost_total[1h]) > 0
        labels: { severity: warning }
        annotations:
          summary: The server {{ $labels.server }} dropped locks that {{ $labels.instance }} held.
      - alert: MooringServerDegraded
        expr: max by (server, reason) (mooring_volume_problem{reason=~"Retransmitting|SlowNetwork|SlowServer|QueueFull"}) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Calls to {{ $labels.server }} are slow ({{ $labels.reason }}).
      - alert: MooringServerNearlyFull
        expr: max by (server) (mooring_volume_problem{reason="NearlyFull"}) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A file system on {{ $labels.server }} is nearly full.
