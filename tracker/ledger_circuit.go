package tracker

// LedgerLine is a line of one of the ledger's batches.
type LedgerLine struct {
	CreditLine
	Batch int64
	// Goodwill is the [Goodwill.Number] of a line of that kind.
	Goodwill int64
}

// LedgerOf returns all that the ledger has for a circuit, oldest first.
func (v *View) LedgerOf(circuit string) ([]LedgerLine, error) {
	found, err := findLines(v.Tx.Where("circuit = ?", circuit))
	lines := make([]LedgerLine, len(found))
	for i, l := range found {
		lines[i] = LedgerLine{l, l.batch, l.goodwill}
	}
	return lines, err
}
