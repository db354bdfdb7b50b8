# A day's credit for each day with so many hours out
#
# Every figure and section here is invented. Put your own in their place.
# A second tariff in one state, such as another company's, needs an id of its own:
# id: second-tariff
state: XA
name: Exampleland
zone: America/Chicago
carrier: Example Telephone Co.
# These two are printed on filings. Give each its exact name.
commission: Exampleland utility commission
title: Tariff No. 1
# Say here what you read, and when.
source: A template's invented figures, not yet checked against the tariff.
# To hold only some circuits, list services, classes, companies or accounts:
# applies_to: {services: [line, pri]}
versions:
  - rules:
      day_credit:
        section: "1.1"
        counted_from: report # or start, which also pays where no one called
        day_hours: 8 # hours out, in a 24-hour period, that make a day
        days_per_month: 30 # a day earns the monthly charges divided by this
        include_taxes: false
        holds: [no_access] # time that is taken off
        # unpaid_causes: [third_party]
      filing: {every: request} # or month or quarter, if the tariff has you file
# An example pins a reading. If you change a figure above, work these out again.
examples:
  - name: Seven hours earn nothing, and a day and nine hours earn two days
    circuit: {monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 09:00, restored_at: 2026-02-02 16:00, credit: 0}
      - {reported_at: 2026-02-09 09:00, restored_at: 2026-02-10 18:00, credit: 2.00}
