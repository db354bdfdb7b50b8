package demo

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/tracker"
)

// complaint logs one from the household whose long outage has just ended, with its reply worded and not sent.
func (s *story) complaint() {
	circuit := lineID(spareCircuit)
	s.ago(15 * time.Minute)
	s.check(s.tracker.GrantGoodwill(s.ctx, manager, tracker.Goodwill{Circuit: circuit, Amount: decimal.NewFromInt(25), Reason: "Two days without a line"}))
	_, err := complaints.Log(s.ctx, s.tracker, manager, complaints.Fields{
		complaints.FieldNumber: "SAMPLE-0417", complaints.FieldCircuits: circuit, complaints.FieldDue: s.now.AddDate(0, 0, 12).Format(time.DateOnly),
		complaints.FieldSummary: "No dial tone for over two days, and no credit on the bill.",
		complaints.FieldReply: "The customer is right that the line was out for more than two days, and we are sorry. It is repaired.\n\n" +
			"The credits that follow from it are set out below. We have added $25.00 as goodwill.",
	})
	s.check(err)
}
