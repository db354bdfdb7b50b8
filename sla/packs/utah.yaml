# The tariff of 2014.
state: UT
name: Utah
carrier: Onvoy, LLC
tariff: Utah Tariff No. 3
commission: Public Service Commission of Utah
zone: America/Denver
listed_rates:
  pri: 675.00 # each 20 DID numbers add 15.00, which goes in other_monthly
versions:
  - rules:
      day_credit:
        section: 2.IV.D(2)
        exclusions_section: 2.IV.D(3)
        counted_from: start
        day_hours: 8
        days_per_month: 30
        include_taxes: false # 2.IV.D(3)(h) overrides (2)(a)
        holds: [no_access, maintenance, impaired_use]
        unpaid_causes: [third_party]
      surrender_credit:
        section: 2.IV.D(4)
        minutes: 30
        parts_per_month: 1440
