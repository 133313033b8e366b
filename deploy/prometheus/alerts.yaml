# Alert rules for a lab. They expect the scrape job to be named pkilab.
# Every replica of the ca service reports the same lab, so its gauges are taken once.
groups:
  - name: pkilab
    rules:
      - alert: PkilabDown
        expr: up{job="pkilab"} == 0 or absent(up{job="pkilab"})
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: Prometheus cannot scrape pkilab.
          description: Check that the server runs, and that the job has its metrics token.

      - alert: PkilabDatabaseDown
        expr: pkilab_database_up == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.instance }} cannot read its database.'
          description: Enrollments and status checks fail. The server's log and /readyz give the reason.

      - alert: PkilabKeyUnavailable
        expr: pkilab_authority_key_available == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.instance }} cannot reach the key of {{ $labels.authority }} in its PKCS#11 token.'
          description: '"pkilab status" names the cause and the fix.'

      - alert: PkilabAuthorityExpiresSoon
        expr: min by (job, authority) (pkilab_authority_chain_expiry_timestamp_seconds) - time() <= 90 * 86400 > 14 * 86400
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.authority }}, or a CA above it, expires within 90 days.'
          description: '"pkilab status" names the CA and the fix.'

      - alert: PkilabAuthorityExpiring
        expr: min by (job, authority) (pkilab_authority_chain_expiry_timestamp_seconds) - time() <= 14 * 86400
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.authority }}, or a CA above it, expires within 14 days or has expired.'
          description: '"pkilab status" names the CA and the fix.'

      - alert: PkilabDevicesNotRenewing
        expr: max by (job, authority, state) (pkilab_devices{state=~"overdue|expired"}) > 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: 'Devices of {{ $labels.authority }} are {{ $labels.state }}.'
          description: 'See: pkilab device list --state {{ $labels.state }}'

      - alert: PkilabRequestsWaiting
        expr: max by (job, authority) (pkilab_requests_pending) > 0
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: 'Enrollments with {{ $labels.authority }} have waited an hour for approval.'
          description: 'See: pkilab request list'

      - alert: PkilabFaultLeftOn
        expr: max by (job) (pkilab_faults_active) > 0
        for: 12h
        labels:
          severity: warning
        annotations:
          summary: An injected fault has been active for 12 hours.
          description: 'See: pkilab fault list'

      - alert: PkilabServerErrors
        expr: sum by (job, protocol) (rate(pkilab_exchanges_total{outcome=~"internal|unavailable|configuration"}[5m])) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: 'The server keeps failing {{ $labels.protocol }} requests.'
          description: 'See: pkilab exchange list'
