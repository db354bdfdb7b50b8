id: oh-4901
authority: commission
state: OH
name: Ohio
title: Ohio Adm. Code 4901:1-6-12
commission: Public Utilities Commission of Ohio
zone: America/New_York
applies_to: {services: [line, pri]}
source: >-
  Rule 4901:1-6-12, as read in December 2026 from a stored copy that may be incomplete.
  Reading: the effort to restore within 24 hours is not a deadline.
not_covered: >-
  Any exemption other than the customer's own doing: none was seen.
versions:
  - rules:
      restoration_window: {section: "4901:1-6-12", hours: 72, counted_from: start, customer_side: none}
      month_credit: {section: "4901:1-6-12", months: 1}
      filing: {every: request}
examples:
  - name: The clock runs from the start, even if no one calls
    circuit: {service: line, monthly_rate: 30.00}
    tickets:
      - {detected_at: 2026-02-02 09:00, restored_at: 2026-02-05 09:01, status: missed, deadline: 2026-02-05 09:00, credit: 30.00}
  - name: The customer's own equipment has no window
    circuit: {service: line, monthly_rate: 30.00}
    tickets:
      - {reported_at: 2026-02-02 09:00, restored_at: 2026-02-09 09:00, cause: customer_equipment, status: none, credit: 0}
