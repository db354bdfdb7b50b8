id: ca-133d
authority: commission
state: CA
name: California
title: General Order 133-D
commission: California Public Utilities Commission
zone: America/Los_Angeles
applies_to: {services: [line, pri]}
source: >-
  General Order 133-D, as read in December 2026 from a stored copy that may be incomplete. The rates of reports and the
  45 days for filing are taken from General Order 133-C.
not_covered: >-
  General Order 133-E, which drops the exclusion of Sundays and holidays, covers fixed VoIP and adds credits. Its date
  and its formula were not seen.
versions:
  - rules:
      restoration_window:
        section: 133-D
        hours: 24
        skip: [sunday, holidays]
        customer_side: none
        excuses: [disaster, missed_appointment, no_visit, later_appointment]
      standards:
        - {id: cleared, section: 133-D, measure: cleared_percent, at_least: 90, excused: left_out, notice: {short: 3, of: 3}}
        - id: rate
          section: 133-C
          measure: reports_per_100_lines
          per: exchange
          at_most: 6
          small: [{up_to_lines: 1000, at_most: 10}, {up_to_lines: 2999, at_most: 8}]
      filing: {section: 133-C, every: quarter, due_days: 45}
examples:
  - name: Sundays and holidays do not count
    circuit: {service: line, monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-07 00:00, restored_at: 2026-02-08 18:00, status: met, deadline: 2026-02-09 00:00}
      - {reported_at: 2026-02-14 15:00, restored_at: 2026-02-17 15:01, status: missed, deadline: 2026-02-17 15:00}
