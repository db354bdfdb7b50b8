# A pro rata or hourly credit, once an outage has lasted so many hours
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
      scale_credit:
        section: "1.1"
        counted_from: report # or start, which also pays where no one called
        base: [monthly_rate, other_monthly] # and taxes, if those are credited too
        cap_months: 1 # the most for a circuit in one billing period
        # unpaid_excuses: [disaster]
        bands:
          # from_hours includes exactly 24 hours, and over_hours would not.
          - from_hours: 24
            # Each hour earns 1/720 of the base. For whole days, write
            # {hours: 24, round: down, share: 1/30}.
            each: {hours: 1, round: exact, share: 1/720} # or round up, down or nearest
      # credits: {minimum: 1.00} # a smaller credit is not paid
      filing: {every: request} # or month or quarter, if the tariff has you file
# An example pins a reading. If you change a figure above, work these out again.
examples:
  - name: Under 24 hours earns nothing, and 36 hours earn a day and a half
    circuit: {monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 09:00, restored_at: 2026-02-03 08:59, credit: 0}
      - {reported_at: 2026-02-09 09:00, restored_at: 2026-02-10 21:00, credit: 1.50}
