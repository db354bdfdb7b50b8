# A window to restore service, and a month's credit for missing it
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
      restoration_window:
        section: "1.1"
        hours: 24 # from the customer's report
        # emergency_hours: 16
        # skip: [sunday, holidays] # days on which the clock stands
        excuses: [disaster, missed_appointment] # those that lift a miss
      month_credit:
        section: "1.2"
        months: 1 # of the monthly rate
      # Leave this out if the tariff promises no percentage.
      monthly_standard:
        section: "1.3"
        percent: 90 # of a month's outages, cleared in time
        excused: left_out # or cleared, or missed
# An example pins a reading. If you change a figure above, work these out again.
examples:
  - name: Exactly 24 hours is in time, and a minute more earns a month
    circuit: {monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 09:00, restored_at: 2026-02-03 09:00, status: met, credit: 0}
      - {reported_at: 2026-02-09 09:00, restored_at: 2026-02-10 09:01, status: missed, credit: 30.00}
