# An invented promise to businesses: paid on request, and on top of any other credit.
id: il-promise
authority: contract
state: IL
name: Illinois
carrier: Example Prairie Telephone Co.
title: Invented Business Service Promise
zone: America/Chicago
applies_to: {companies: [Prairie], classes: [business]}
source: Invented for the demo.
versions:
  - rules:
      scale_credit:
        section: "2"
        counted_from: report
        base: [monthly_rate]
        bands:
          - {over_hours: 16, dollars: 25}
      credits: {section: "3", on_request: true, additional: true}
      filing: {every: request}
