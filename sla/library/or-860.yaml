id: or-860
authority: commission
state: OR
name: Oregon
title: OAR Chapter 860
commission: Public Utility Commission of Oregon
zone: America/Los_Angeles
applies_to: {services: [line, pri]}
source: >-
  The Commission's own summary of OAR 860, as read in December 2026 from a stored copy. The summary is undated, and may be stale.
not_covered: >-
  Whatever the rules have that the summary leaves out. The rules themselves were not read.
versions:
  - rules:
      restoration_window: {section: OAR 860, hours: 48, kinds: [outage, impaired], customer_side: none}
      standards:
        - {id: cleared, section: OAR 860, measure: cleared_percent, at_least: 95, excused: left_out}
        - id: rate
          section: OAR 860
          measure: reports_per_100_lines
          per: exchange
          at_most: 2
          small: [{up_to_lines: 1000, at_most: 3}]
          notice: {short: 4, of: 12}
      filing: {section: OAR 860, every: month, due_days: 45}
examples:
  - name: Impaired service has the window too
    circuit: {service: line, monthly_rate: 30.00}
    tickets:
      - {kind: impaired, reported_at: 2026-02-02 09:00, restored_at: 2026-02-04 09:01, status: missed, deadline: 2026-02-04 09:00, credit: 0}
