# The tariff of 2014. For DS3, OC-n and Ethernet it lists only maximum rates
# (5.II.C), so those circuits must give their own.
state: AZ
name: Arizona
carrier: Onvoy, LLC
tariff: Arizona Tariff No. 1
commission: Arizona Corporation Commission
zone: America/Phoenix
listed_rates:
  pri: 675.00 # each 20 DID numbers add 3.50, which goes in other_monthly
versions:
  - rules:
      day_credit:
        section: 2.IV.D(2)
        exclusions_section: 2.IV.D(3)
        counted_from: start
        day_hours: 8
        days_per_month: 30
        include_taxes: true
        holds: [no_access, maintenance, impaired_use]
        unpaid_causes: [third_party]
      surrender_credit:
        section: 2.IV.D(4)
        minutes: 30
        parts_per_month: 1440
