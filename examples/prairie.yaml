# An invented tariff, which docs/packs.md explains.
id: prairie-il
state: IL
name: Illinois
title: Prairie Example Telephone Tariff No. 1
commission: Illinois Commerce Commission
zone: America/Chicago
applies_to: {services: [line, voip]}       # its broadband is under no tariff
versions:
  - rules:
      restoration_window:
        section: "2.4"
        hours: 8
        skip: [saturday, sunday, holidays]
        open_hours: {from: "08:00", until: "17:00"}
        holds: [no_access]
      scale_credit:
        section: "2.5"
        base: [monthly_rate]
        cap_months: 1
        bands:
          - {over_hours: 24, each: {hours: 1, round: up, share: 1/720}}
examples:
  - name: Out from Friday afternoon to Monday noon
    circuit: {monthly_rate: 36.00}
    tickets:
      - {reported_at: 2026-04-10 15:00, restored_at: 2026-04-13 12:00, status: met, deadline: 2026-04-13 14:00, credit: 3.45}
