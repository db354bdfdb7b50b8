package sla_test

import (
	"testing"

	"github.com/restoral/restoral/sla"
)

func TestTermsAtTheStartDecide(t *testing.T) {
	b := in("ID")
	raised := b.circuit.Terms[0]
	raised.From, raised.MonthlyRate = b.at("2026-02-04 00:00"), money("700")
	b.circuit.Terms = append(b.circuit.Terms, raised)
	got := b.judge(b.ticket("before", "2026-02-03 09:00", "2026-02-05 09:00"), b.ticket("after", "2026-02-10 09:00", "2026-02-12 09:00"))
	wantCredit(t, &got[0], "675.00")
	wantCredit(t, &got[1], "700.00")
}

func TestMonthCreditWinsATieAndUsesNoneOfTheCap(t *testing.T) {
	b := in("ID")
	got := b.judge(b.ticket("thirty days", "2026-07-01 00:00", "2026-07-31 00:00"), b.ticket("one day", "2026-07-31 06:00", "2026-07-31 16:00"))
	if credits := got[0].Credits; len(credits) != 1 || credits[0].Kind != sla.CreditMonth {
		t.Errorf("got %v, want the month's credit", credits)
	}
	wantCredit(t, &got[1], "22.50")
}

func TestCreditsAreComparedAfterTheCap(t *testing.T) {
	b := in("ID")
	b.circuit.Terms[0].MonthlyRate, b.circuit.Terms[0].OtherMonthly = money("100"), money("200")
	storm := b.ticket("storm", "2026-07-01 00:00", "2026-07-21 00:00") // 20 days: 200 of the cap of 300
	storm.Excuse = sla.ExcuseDisaster
	got := b.judge(storm, b.ticket("miss", "2026-07-21 00:00", "2026-08-01 00:00")) // 11 days: 110, capped to 100
	wantCredit(t, &got[0], "200.00")
	if credits := got[1].Credits; len(credits) != 1 || credits[0].Kind != sla.CreditMonth {
		t.Errorf("got %v, want the month's credit on a tie", credits)
	}
}

func TestEachBillingPeriodIsRoundedApart(t *testing.T) {
	b := in("AZ")
	b.circuit.Terms[0].MonthlyRate = money("10.05") // 0.335 a day
	v := b.judge(b.ticket("T", "2026-04-30 12:00", "2026-05-02 12:00"))[0]
	wantCredit(t, &v, "0.68")
	if len(v.Credits) != 2 || v.Credits[1].Period.String() != "2026-05-01 to 2026-05-31" {
		t.Errorf("got %v, want one credit in April and one in May", v.Credits)
	}
}

func TestOpenHoldEndsWithItsOwnTicket(t *testing.T) {
	b := in("UT")
	repeat := b.ticket("B", "2026-04-07 09:00", "2026-04-07 10:00")
	repeat.Holds = []sla.Hold{b.hold(sla.HoldNoAccess, "2026-04-07 09:00", "")}
	wantCredit(t, &b.judge(b.ticket("A", "2026-04-07 08:00", "2026-04-07 17:00"), repeat)[0], "22.50")
	wantCredit(t, &b.judge(b.ticket("A", "2026-04-07 08:00", "2026-04-07 16:59"), repeat)[0], "0.00")
}

func TestSurrenderPartBelongsToThePeriodItBeginsIn(t *testing.T) {
	b := in("MT")
	ticket := b.ticket("T", "2026-04-30 23:50", "2026-05-01 00:21")
	ticket.Kind = sla.KindSurrender
	v := b.judge(ticket)[0]
	wantCredit(t, &v, "0.94")
	if len(v.Credits) != 2 {
		t.Errorf("got %v, want a half hour in each period", v.Credits)
	}
}

func TestCreditedHoursAgeOutAfterTwelveMonths(t *testing.T) {
	b := in("MO")
	for ended, want := range map[string]bool{"2023-02-28 10:00": false, "2023-02-28 10:00:01": true} {
		old, recent := b.ticket("old", "2023-02-28 00:00", ended), b.ticket("leap day", "2024-02-29 04:00", "2024-02-29 10:00")
		old.Kind, recent.Kind = sla.KindSurrender, sla.KindSurrender
		if got := b.judge(old, recent)[1].MayCancel; got != want {
			t.Errorf("with ten hours ending %s: may cancel is %t", ended, got)
		}
	}
}

func TestThresholdsAhead(t *testing.T) {
	for _, c := range []struct {
		name  string
		state sla.State
		now   string
		hold  [2]string
		want  string
	}{
		{"PRI day, then the deadline", "ID", "2026-04-07 09:00", [2]string{}, "day 07 16:00 22.50;deadline 08 08:00 675.00;"},
		{"at 8 hours a PRI day is still ahead", "ID", "2026-04-07 16:00", [2]string{}, "day 07 16:00 22.50;deadline 08 08:00 675.00;"},
		{"second day", "MT", "2026-04-07 16:00", [2]string{}, "day 08 16:00 45.00;"},
		{"a hold puts it off", "MT", "2026-04-07 12:00", [2]string{"2026-04-07 09:00", "2026-04-07 11:00"}, "day 07 18:00 22.50;"},
		{"a long hold spoils the first period", "MT", "2026-04-08 05:00", [2]string{"2026-04-07 09:00", "2026-04-08 04:00"}, "day 08 16:00 22.50;"},
		{"an open hold stops the count", "MT", "2026-04-07 12:00", [2]string{"2026-04-07 09:00", ""}, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			b := in(c.state)
			ticket := b.ticket("T", "2026-04-07 08:00", "")
			if c.hold[0] != "" {
				ticket.Holds = []sla.Hold{b.hold(sla.HoldNoAccess, c.hold[0], c.hold[1])}
			}
			got := ""
			for _, a := range b.pack.Judge(&b.circuit, []sla.Ticket{ticket}, b.at(c.now))[0].Ahead {
				got += string(a.Kind) + a.At.Format(" 02 15:04 ") + a.Credit.StringFixed(2) + ";"
			}
			if got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestReasonsShowTheArithmeticAndTheSection(t *testing.T) {
	b := in("MT")
	b.circuit.Terms[0].OtherMonthly, b.circuit.Terms[0].Taxes = money("15"), money("42.10")
	second := b.ticket("B", "2026-07-26 06:00", "2026-08-02 12:00")
	second.Holds = []sla.Hold{b.hold(sla.HoldNoAccess, "2026-07-26 07:00", "2026-07-26 09:00")}
	got := explained(b.judge(b.ticket("A", "2026-07-01 00:00", "2026-07-26 00:00"), second)[1].Reasons())
	want := `This tariff sets no restoration window.
Out for 174 h, from Sun 2026-07-26 06:00 MDT to Sun 2026-08-02 12:00 MDT. Of that, 2 h under holds is taken off, by 2.IV.D(3). Each 24-hour period with 8 h or more out is one day: that makes 7 days. Too short to count: period 8 (6 h). A day earns 1/30 of the $675.00 monthly rate + $15.00 other charges + $42.10 taxes and surcharges = $732.10. [2.IV.D(2)]
Billing period 2026-07-01 to 2026-07-31, 6 days: $732.10 × 6 ÷ 30 = $146.42. The period's cap is $732.10 and earlier tickets have used $610.08, which leaves $122.02. [2.IV.D(2)]
Billing period 2026-08-01 to 2026-08-31, 1 day: $732.10 × 1 ÷ 30 = $24.40. [2.IV.D(2)]
`
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
