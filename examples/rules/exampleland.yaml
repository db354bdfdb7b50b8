# An invented state with a plain 72-hour window and one month's credit.
# From July 2026 its tariff allows only 36 hours.
state: XA
name: Exampleland
carrier: Example Telephone Co.
tariff: Exampleland Tariff No. 1
commission: Exampleland Utilities Commission
zone: America/New_York
listed_rates:
  line: 40.00
versions:
  - rules:
      restoration_window:
        section: "4.1"
        hours: 72
      month_credit:
        section: "4.2"
        months: 1
  - effective_from: 2026-07-01
    rules:
      restoration_window:
        section: "4.1 (revised)"
        hours: 36
      month_credit:
        section: "4.2"
        months: 1
