id: pa-63
authority: commission
state: PA
name: Pennsylvania
title: 52 Pa. Code Chapter 63
commission: Pennsylvania Public Utility Commission
zone: America/New_York
applies_to: {services: [line, pri]}
source: >-
  Sections 63.57 and 67.1, as read in December 2026 from a stored copy that may be incomplete.
  Reading: the share of customers that calls for a notice is taken by exchange, which asks for it sooner.
not_covered: >-
  The credit in section 63.24, which was not seen. The pack sets no restoration window.
versions:
  - rules:
      standards:
        - {id: rate, section: "63.57", measure: reports_per_100_lines, at_most: 5.5}
      filing: {every: request}
      duties:
        - id: outage-call
          section: 52 Pa. Code 67.1
          tell: the Commission
          when: &large
            - {minutes: 360, circuits: 2500}
            - {minutes: 360, percent_of_exchange: 5}
          due: {hours: 1, after: required}
        - id: outage-report
          section: 52 Pa. Code 67.1
          tell: the Commission
          when: *large
          due: {working_days: 10, after: restoration}
examples:
  - name: An outage counts toward the rate, but has no deadline and earns nothing
    circuit: {service: line, monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 09:00, restored_at: 2026-02-09 09:00, status: none, deadline: none, credit: 0}
