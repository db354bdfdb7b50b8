# No rules yet: tickets are recorded, with no deadline and no credit
state: XA
name: Exampleland
zone: America/Chicago
carrier: Example Telephone Co.
# These two are printed on filings. Give each its exact name.
commission: Exampleland utility commission
title: Tariff not yet entered
not_covered: Every deadline, credit and standard. This pack only lets circuits and tickets be recorded.
versions:
  - rules:
      filing: {every: request} # nothing is filed unless a person asks
examples:
  - name: A week's outage has no deadline, and earns nothing
    circuit: {monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 09:00, restored_at: 2026-02-09 09:00, status: none, deadline: none, credit: 0}
