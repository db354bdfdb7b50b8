# A credit that steps up in bands as an outage lasts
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
        unpaid_excuses: [disaster]
        # The last band that an outage reaches applies alone. It pays a share of
        # the base, or dollars. from_hours would include the hour itself.
        bands:
          - {over_hours: 24, share: 1/10}
          - {over_hours: 48, share: 1/2}
          # The whole month, and $5 for each further day or part of one.
          - {over_hours: 96, share: 1, each: {hours: 24, round: up, dollars: 5, beyond: true}}
      filing: {every: request} # or month or quarter, if the tariff has you file
# An example pins a reading. If you change a figure above, work these out again.
examples:
  - name: Exactly 48 hours is still in the first band
    circuit: {monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 09:00, restored_at: 2026-02-04 09:00, credit: 3.00}
      - {reported_at: 2026-02-09 09:00, restored_at: 2026-02-13 10:00, credit: 35.00}
