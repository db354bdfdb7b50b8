id: wa-480-120
authority: commission
state: WA
name: Washington
title: WAC 480-120-164
commission: Washington Utilities and Transportation Commission
zone: America/Los_Angeles
applies_to: {services: [line, pri]}
source: >-
  WAC 480-120-164, as read in December 2026 from a stored copy that may be incomplete.
  Reading: its days are calendar days.
not_covered: >-
  Reports of major outages (480-120-412 and 480-120-439). The pack sets no restoration window.
versions:
  - rules:
      cumulative_credit:
        section: 480-120-164
        over_hours: 24
        days_per_month: 30
        base: [monthly_rate, other_monthly]
        unpaid_excuses: [disaster]
      filing: {every: request}
examples:
  - name: A second outage makes the first one earn
    circuit: {service: line, monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 20:00, restored_at: 2026-02-03 10:00, credit: 2.00}
      - {reported_at: 2026-02-10 06:00, restored_at: 2026-02-10 17:00, credit: 1.00}
  - name: Exactly 24 hours is not enough
    circuit: {service: line, monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 09:00, restored_at: 2026-02-03 09:00, status: none, credit: 0}
