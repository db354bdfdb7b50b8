id: mt-38-5
authority: commission
state: MT
name: Montana
title: ARM 38.5.3371
commission: Montana Public Service Commission
zone: America/Denver
applies_to: {services: [line, pri]}
source: >-
  ARM 38.5.3371(7), as read in December 2026 from a stored copy that may be incomplete.
  Reading: a disaster is taken as an exception.
  Reading: the share of customers that calls for a notice is taken by exchange, which asks for it sooner.
not_covered: >-
  The rule's own exceptions, which were not seen.
versions:
  - rules:
      restoration_window: {section: 38.5.3371(7), hours: 24, customer_side: none, excuses: [disaster]}
      standards:
        - {id: cleared, section: 38.5.3371(7), measure: cleared_percent, at_least: 90, excused: left_out}
        - {id: cleared-exchange, section: 38.5.3371(7), measure: cleared_percent, at_least: 90, excused: left_out, per: exchange}
      filing: {every: request}
      duties:
        - id: outage-notice
          section: ARM 38.5.3371
          tell: the Commission and local media
          when:
            - {minutes: 120, circuits: 100}
            - {minutes: 120, percent_of_exchange: 25}
examples:
  - name: A day from the report, with a disaster excused
    circuit: {service: line, monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 09:00, restored_at: 2026-02-03 09:01, status: missed, deadline: 2026-02-03 09:00, credit: 0}
      - {reported_at: 2026-02-09 09:00, restored_at: 2026-02-12 09:00, excuse: disaster, status: excused}
