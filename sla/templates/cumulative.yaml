# A credit by the day, once a billing period's outages add up to so many hours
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
      cumulative_credit:
        section: "1.1"
        over_hours: 24 # in all, within one billing period
        days_per_month: 30 # each calendar day with time out earns the base divided by this
        base: [monthly_rate, other_monthly] # and taxes, if those are credited too
        unpaid_excuses: [disaster]
      filing: {every: request} # or month or quarter, if the tariff has you file
# An example pins a reading. If you change a figure above, work these out again.
examples:
  - name: A second outage makes the first one earn
    circuit: {monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 20:00, restored_at: 2026-02-03 10:00, credit: 2.00}
      - {reported_at: 2026-02-10 06:00, restored_at: 2026-02-10 17:00, credit: 1.00}
