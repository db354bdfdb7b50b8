package reports

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/billing"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// CreditStatus is where a line of credit stands.
type CreditStatus string

// The statuses of a line.
const (
	Accruing CreditStatus = "accruing"
	Payable  CreditStatus = "payable"
	Held     CreditStatus = "held"    // until a change is reviewed
	Batched  CreditStatus = "batched" // exported
	Settled  CreditStatus = "settled" // on a bill before Restoral knew of it
)

// CreditLineJSON is a line of credit as JSON has it.
type CreditLineJSON struct {
	Batch         int64          `json:"batch,omitempty"`
	Status        CreditStatus   `json:"status"`
	Account       string         `json:"account"`
	Customer      string         `json:"customer"`
	Circuit       string         `json:"circuit"`
	State         sla.State      `json:"state"`
	Ticket        string         `json:"ticket"`
	BillingPeriod string         `json:"billing_period"`
	Kind          sla.CreditKind `json:"kind"`
	Amount        string         `json:"amount"`
	Adjustment    bool           `json:"adjustment"`
	Wording       string         `json:"wording"`
	Section       string         `json:"section"`
	Review        int64          `json:"review,omitempty"`
	Pack          sla.PackID     `json:"pack,omitempty"`
	Company       string         `json:"company,omitempty"`
	ChargeCode    string         `json:"charge_code,omitempty"`
}

// Statement is lines of credit to be written out.
type Statement struct {
	lines  []statedLine
	layout *billing.Layout // nil for the standard columns
}

type statedLine struct {
	tracker.CreditLine
	batch  int64
	status CreditStatus
}

func (s *Statement) add(batch int64, status CreditStatus, lines []tracker.CreditLine) *Statement {
	for _, l := range lines {
		s.lines = append(s.lines, statedLine{l, batch, status})
	}
	return s
}

// Outstanding states what is payable, then what is held, and then what is accruing.
func Outstanding(v *tracker.View) (*Statement, error) {
	c, err := v.Credits()
	if err != nil {
		return nil, err
	}
	return new(Statement).add(0, Payable, c.Payable).add(0, Held, c.Held).add(0, Accruing, c.Accruing), nil
}

// Batch states one batch of the ledger, the same each time, in the layout that it was made with. Each line of a
// settled one says so, that it may not be taken for one to pay.
func Batch(v *tracker.View, number int64) (*Statement, error) { return BatchAs(v, number, "") }

// BatchAs is [Batch] in the layout with a name, for a batch that billing could not take.
// With "" it is in the layout that it was made with.
func BatchAs(v *tracker.View, number int64, layoutName string) (*Statement, error) {
	batch, err := v.CreditBatch(number)
	if err != nil {
		return nil, err
	}
	layout, err := billing.Of(batch)
	if layoutName != "" {
		layout, err = billing.Choose(v, layoutName)
	}
	if err != nil {
		return nil, err
	}
	lines, err := v.BatchLines(number)
	if !batch.Settled() {
		return NoBatch(layout).add(number, Batched, lines), err
	}
	for i := range lines {
		lines[i].Wording = "SETTLED, DO NOT BILL: " + lines[i].Wording
	}
	return new(Statement).add(number, Settled, lines), err
}

// JSON returns the lines as JSON has them. Of a layout, they take only the charge code and the wording.
func (s *Statement) JSON() []CreditLineJSON {
	all := make([]CreditLineJSON, len(s.lines))
	for i, l := range s.lines {
		code, wording := "", l.Wording
		if s.layout != nil {
			code, wording = s.layout.Charge(&l.CreditLine)
		}
		all[i] = CreditLineJSON{l.batch, l.status, l.Account, l.Customer, l.Circuit, l.State, l.Ticket,
			l.Period.Start.Format(time.DateOnly), l.Kind, l.Amount.StringFixed(2), l.Adjustment, wording, l.Section, l.Review, l.Pack, l.Company, code}
	}
	return all
}

var creditColumns = []grid.Column[statedLine]{
	grid.Col("batch", func(l statedLine) grid.Cell {
		if l.status != Batched {
			return grid.Text(l.status)
		}
		return grid.Count(int(l.batch))
	}),
	grid.Col("account", func(l statedLine) grid.Cell { return grid.Text(l.Account) }),
	grid.Col("customer", func(l statedLine) grid.Cell { return grid.Text(l.Customer) }),
	grid.Col("circuit", func(l statedLine) grid.Cell { return grid.Text(l.Circuit) }),
	grid.Col("state", func(l statedLine) grid.Cell { return grid.Text(l.State) }),
	grid.Col("ticket", func(l statedLine) grid.Cell { return grid.Text(l.Ticket) }),
	grid.Col("billing_period", func(l statedLine) grid.Cell { return grid.Date(l.Period.Start) }),
	grid.Col("billing_period_end", func(l statedLine) grid.Cell { return grid.Date(l.Period.End.AddDate(0, 0, -1)) }),
	grid.Col("kind", func(l statedLine) grid.Cell { return grid.Text(l.Kind) }),
	grid.Col("amount", func(l statedLine) grid.Cell { return grid.Money(l.Amount) }),
	grid.Col("adjustment", func(l statedLine) grid.Cell { return grid.Flag(l.Adjustment) }),
	grid.Col("wording", func(l statedLine) grid.Cell { return grid.Text(l.Wording) }),
	grid.Col("section", func(l statedLine) grid.Cell { return grid.Text(l.Section) }),
}

// Write writes the statement as a [Table], [JSON], [CSV] or [XLSX].
func (s *Statement) Write(w io.Writer, format Format) error {
	switch format {
	case Table:
		_, err := io.WriteString(w, s.text())
		return err
	case JSON:
		return writeIndented(w, struct {
			Credits []CreditLineJSON `json:"credits"`
		}{s.JSON()})
	default:
		return format.writeGrids(w, s.grid())
	}
}

// columns gives a company and a pack only where some line needs them, so that a
// batch of one carrier under its states' tariffs keeps the columns that billing knows.
func (s *Statement) columns() []grid.Column[statedLine] {
	if !slices.ContainsFunc(s.lines, statedLine.needsSource) {
		return creditColumns
	}
	return append(slices.Clip(creditColumns),
		grid.Col("company", func(l statedLine) grid.Cell { return grid.Text(l.Company) }),
		grid.Col("pack", func(l statedLine) grid.Cell { return grid.Text(l.Pack) }))
}

func (l statedLine) needsSource() bool {
	return l.Company != "" || l.Pack != "" && l.Pack != sla.PackID(l.State)
}

// Of returns the lines of one company, or with "" all.
func (s *Statement) Of(company string) *Statement {
	return &Statement{slices.DeleteFunc(slices.Clone(s.lines), func(l statedLine) bool { return !l.Of(company) }), s.layout}
}

func (s *Statement) text() string {
	if len(s.lines) == 0 {
		return "No credits.\n"
	}
	t := texttable.New("STATUS", "ACCOUNT", "CIRCUIT", "TICKET", "BILLING PERIOD", "KIND", ">AMOUNT", "")
	byStatus := map[CreditStatus][]tracker.CreditLine{}
	for _, l := range s.lines {
		status, note := string(l.status), ""
		if l.status == Batched {
			status = "batch " + strconv.FormatInt(l.batch, 10)
		}
		if l.Adjustment {
			note = "adjustment"
		}
		if l.status == Held {
			note = fmt.Sprint("until review ", l.Review)
		}
		kind := string(l.Kind)
		if l.needsSource() {
			kind = strings.Join(strings.Fields(kind+" "+string(l.Pack)+Subject{Company: l.Company}.forCompany()), " ")
		}
		t.Add(status, l.Account, l.Circuit, l.Ticket, l.Period.String(), kind, words.Dollars(l.Amount), note)
		byStatus[l.status] = append(byStatus[l.status], l.CreditLine)
	}
	text := t.String() + "\n"
	for _, status := range []CreditStatus{Payable, Held, Accruing, Batched, Settled} {
		if lines := byStatus[status]; lines != nil {
			text += fmt.Sprintf("Total %s: %s, in %s\n", status, words.Dollars(tracker.Total(lines)), words.Count(len(lines), "line"))
		}
	}
	return text
}
