id: fcc-voip
authority: federal
title: 47 CFR Part 4, for interconnected VoIP providers
commission: Federal Communications Commission
applies_to: {services: [voip]}
source: >-
  47 CFR 4.5 as amended to 2024; 4.7, 4.9 and 4.11 as amended to 2016; and the FCC's page on NORS. The 911 and 988 notices,
  as they have stood since April 2025, were read only in secondary summaries.
  Reading: the 911 notice is asked for whenever 911 is affected, though 4.5(e) needs 900,000 user minutes in most cases.
  Reading: a notification's time runs from when the outage became reportable, and the final report's from discovery.
  Reading: user minutes follow partial restorations.
not_covered: >-
  Reports in DIRS. Where a timely DIRS report stands in for NORS under 4.18(b), waive the duty.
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
        - id: nors-911
          section: 47 CFR 4.9(g)(1)(i)
          tell: the FCC, through NORS
          note: Filings are confidential. A notification can be withdrawn under 47 CFR 4.11.
          when:
            - &router {minutes: 30, affects: 911_router}
            - {minutes: 30, user_minutes: 900000, affects: 911}
            - {minutes: 30, user_minutes: 900000, affects: 988}
          due: {minutes: 240, after: required}
        - id: nors-notification
          section: 47 CFR 4.9(g)(1)(ii)
          tell: the FCC, through NORS
          note: Filings are confidential. A notification can be withdrawn under 47 CFR 4.11.
          when:
            - &large {minutes: 30, user_minutes: 900000}
            - &priority {minutes: 30, tsp: 2}
          due: {hours: 24, after: required}
        - id: nors-final
          section: 47 CFR 4.9(g)(2)
          tell: the FCC, through NORS
          note: Filings are confidential. The final report is sworn.
          when: [*router, *large, *priority]
          due: {days: 30, after: discovery}
