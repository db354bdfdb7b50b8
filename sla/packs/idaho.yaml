# The tariff of 2014, which promises more than the Commission's own rule has
# asked for since Order 32572 of July 2012.
state: ID
name: Idaho
carrier: Onvoy, LLC
tariff: Idaho Tariff No. 1
commission: Idaho Public Utilities Commission
zone: America/Boise
other_zones: [America/Los_Angeles] # the north of the state
listed_rates:
  pri: 675.00 # each 20 DID numbers add 3.50, which goes in other_monthly
versions:
  - rules:
      restoration_window:
        section: 2.IV.D(1)(d)
        hours: 24
        emergency_hours: 16
        weekend:
          from: Saturday 12:00
          until: Sunday 18:00
          hours: 48
          no_later_than: Monday 18:00
        excuses: [disaster, unsafe, missed_appointment, no_visit]
        excuses_section: 2.IV.D(1)(c) and (e)
      month_credit:
        section: 2.IV.D(1)(d)
        months: 1
      # The clause promises a credit without a formula. This is the formula of
      # the carrier's tariffs in other states, with its cap.
      day_credit:
        section: 5.I.C(4)
        services: [pri]
        counted_from: report
        only_after_hours: 8
        day_hours: 8
        days_per_month: 30
        include_taxes: false
      surrender_credit:
        section: 2.IV.D(3)
        minutes: 30
        parts_per_month: 1440
      monthly_standard:
        section: 2.IV.D(1)(f)
        percent: 90
        excused: cleared
        notice_after_months: 3
      right_to_cancel:
        section: 2.IV.D(2)
        outage_hours: 8
        credited_hours: 16
        within_months: 12
