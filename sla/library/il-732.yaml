id: il-732
authority: commission
state: IL
name: Illinois
title: 83 Ill. Adm. Code Parts 730 and 732
commission: Illinois Commerce Commission
zone: America/Chicago
applies_to: {services: [line, pri]}
source: >-
  Sections 730.535, 730.545, 732.30(a) and 732.60, as read in December 2026 from stored copies that may be incomplete.
  The exemptions and the 30 days for filing were not seen there: they are taken from Part 737 and from usage.
  Readings: exactly 48 hours is in the first band, and pro rata is by exact time.
not_covered: >-
  Substitute service in place of the $20 a day, installations, appointments and answer times.
versions:
  - rules:
      restoration_window:
        section: "730.535"
        hours: 30
        customer_side: none
        excuses: &exemptions [disaster, missed_appointment, no_visit, later_appointment]
      scale_credit:
        section: 732.30(a)
        counted_from: report
        base: [monthly_rate, other_monthly]
        unpaid_excuses: *exemptions
        bands:
          - {over_hours: 30, each: {hours: 24, round: exact, share: 1/30}}
          - {over_hours: 48, share: 0.33}
          - {over_hours: 72, share: 0.67}
          - {over_hours: 96, share: 1}
          - {over_hours: 120, share: 1, each: {hours: 24, round: up, dollars: 20, beyond: true}}
      standards:
        - {id: cleared, section: "730.535", measure: cleared_percent, at_least: 95, excused: left_out, notice: {short: 1, of: 1}}
        - {id: rate, section: "730.545", measure: reports_per_100_lines, at_most: 6}
        - {id: repeats, section: "730.545", measure: repeat_percent, within_days: 30, at_most: 20}
      filing: {section: "732.60", every: quarter, due_days: 30}
examples:
  - name: Exactly 30 hours is in time, and exactly 48 is still pro rata
    circuit: {service: line, monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 09:00, restored_at: 2026-02-03 15:00, status: met, credit: 0}
      - {reported_at: 2026-02-09 09:00, restored_at: 2026-02-11 09:00, status: missed, credit: 2.00}
      - {reported_at: 2026-02-16 09:00, restored_at: 2026-02-18 09:01, status: missed, credit: 9.90}
  - name: Each day begun after the fifth adds $20
    circuit: {service: line, monthly_rate: 30.00, other_monthly: 5.00}
    tickets:
      - {reported_at: 2026-02-02 09:00, restored_at: 2026-02-08 10:00, credit: 75.00}
  - name: An exemption lifts the miss and the credit
    circuit: {service: line, monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 09:00, restored_at: 2026-02-05 10:00, excuse: later_appointment, status: excused, credit: 0}
