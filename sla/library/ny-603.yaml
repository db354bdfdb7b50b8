id: ny-603
authority: commission
state: NY
name: New York
title: 16 NYCRR Part 603
commission: New York Public Service Commission
zone: America/New_York
applies_to: {services: [line, pri]}
source: >-
  Sections 603.3 and 603.4, as read in December 2026 from stored copies that may be incomplete.
not_covered: >-
  Exclusions: none was seen. A carrier with up to 500,000 lines reports only the rate, but the pack works out both standards.
versions:
  - rules:
      restoration_window: {section: "603.3", hours: 24, customer_side: none}
      standards:
        - {id: cleared, section: "603.3", measure: cleared_percent, at_least: 80, excused: left_out, notice: {short: 3, of: 5}}
        - {id: rate, section: "603.3", measure: reports_per_100_lines, at_most: 5.5, per: exchange}
      filing: {section: "603.4", every: month, due_days: 30}
examples:
  - name: Nothing excuses a late restoration
    circuit: {service: line, monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 09:00, restored_at: 2026-02-03 09:00, status: met, deadline: 2026-02-03 09:00}
      - {reported_at: 2026-02-09 09:00, restored_at: 2026-02-12 09:00, excuse: disaster, status: missed, credit: 0}
