# An invented tariff. The Commission's rule grants more for a long outage, and tops it up.
id: il-tariff
state: IL
name: Illinois
carrier: Example Prairie Telephone Co.
title: Invented Tariff No. 1
commission: Illinois Commerce Commission
zone: America/Chicago
applies_to: {companies: [Prairie]}
source: Invented for the demo.
listed_rates: {line: 32.00}
versions:
  - rules:
      restoration_window: {section: "4.1", hours: 36, holds: [no_access], customer_side: none, excuses: [disaster, power_failure]}
      scale_credit:
        section: "4.2"
        counted_from: report
        base: [monthly_rate]
        unpaid_excuses: [disaster]
        bands:
          - {over_hours: 36, each: {hours: 24, round: up, share: 1/30}}
      filing: {every: month, due_days: 30}
