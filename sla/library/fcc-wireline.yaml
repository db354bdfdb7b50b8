id: fcc-wireline
authority: federal
title: 47 CFR Part 4, for wireline providers
commission: Federal Communications Commission
applies_to: {services: [pri, line, ds3, oc3, oc12, oc48, ethernet, other]}
source: >-
  47 CFR 4.5 as amended to 2024; 4.7, 4.9 and 4.11 as amended to 2016; and the FCC's page on NORS. The 911 and 988 notices,
  as they have stood since April 2025, were read only in secondary summaries.
  Reading: the 911 notice is asked for whenever 911 is affected, though 4.5(e) needs 900,000 user minutes in most cases.
  Reading: the 120 minutes run from when the outage became reportable, and the later reports from discovery.
  Reading: user minutes follow partial restorations.
not_covered: >-
  The thresholds for tandems and SS7, and reports in DIRS. Where a timely DIRS report stands in for NORS under 4.18(b), waive the duty.
versions:
  - rules:
      duties:
        - id: 911-notice
          section: 47 CFR 4.9(h)
          tell: each affected 911 centre
          centres: 911
          when: [{affects: 911}]
          due: {minutes: 30, after: required}
        - id: 911-follow-up
          section: 47 CFR 4.9(h)
          tell: each affected 911 centre
          centres: 911
          when: [{affects: 911}]
          due: {hours: 2, after: 911-notice}
        - id: 988-notice
          section: 47 CFR 4.9(i)
          tell: each affected 988 centre
          centres: 988
          when: [{affects: 988}]
          due: {minutes: 30, after: required}
        - id: nors-notification
          section: 47 CFR 4.9(f)
          tell: the FCC, through NORS
          note: Filings are confidential. A notification can be withdrawn under 47 CFR 4.11.
          when: &reportable
            - {minutes: 30, user_minutes: 900000}
            - {minutes: 30, oc3_minutes: 667}
            - {minutes: 30, tsp: 2}
            - {minutes: 30, affects: 911_router}
          due: {minutes: 120, after: required}
        - id: nors-initial
          section: 47 CFR 4.9(f)
          tell: the FCC, through NORS
          note: Filings are confidential.
          when: *reportable
          due: {hours: 72, after: discovery}
        - id: nors-final
          section: 47 CFR 4.9(f)
          tell: the FCC, through NORS
          note: Filings are confidential. The final report is sworn.
          when: *reportable
          due: {days: 30, after: discovery}
