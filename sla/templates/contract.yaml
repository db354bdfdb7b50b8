# A customer's contract, with a clock in working hours and credits on request
#
# Every figure and section here is invented. Put your own in their place.
id: xa-contract # each contract needs an id of its own
authority: contract # so it stands beside the tariff
state: XA
name: Exampleland
zone: America/Chicago
carrier: Example Telephone Co.
title: Service agreement No. 1
# Say here what you read, and when.
source: A template's invented figures, not yet checked against the contract.
applies_to: {accounts: [A-1000]} # the customer's accounts, as circuits give them
holidays: [federal] # add your own as dates, like 2026-11-27
versions:
  - rules:
      restoration_window:
        section: "1.1"
        hours: 8 # working hours
        open_hours: {from: "09:00", until: "17:00"}
        skip: [saturday, sunday, holidays]
        holds: [no_access] # the clock stands under these
      month_credit:
        section: "1.2"
        months: 1 # of the monthly rate, for a miss
      # Nothing is paid until the ticket records the customer's claim. With
      # "additional: true" it is paid on top of the tariff's credit.
      credits: {on_request: true}
      filing: {every: request} # nothing is filed unless a person asks
# An example pins a reading. If you change a figure above, work these out again.
examples:
  - name: The clock stands over the weekend, and only a claim is paid
    circuit: {monthly_rate: 400.00}
    tickets:
      - {reported_at: 2026-01-30 15:00, restored_at: 2026-02-02 16:00, deadline: 2026-02-02 15:00, status: missed, credit: 0}
      - {reported_at: 2026-02-09 10:00, restored_at: 2026-02-11 09:00, claimed_at: 2026-02-12 09:00, credit: 400.00}
