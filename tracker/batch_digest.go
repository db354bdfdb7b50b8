package tracker

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/sla"
)

// Imports are on record under their digests, so these lists never change.
var (
	ticketDigest = digestOf(ticketFields, "circuit", "kind", "reported_at", "detected_at", "restored_at", "emergency", "cause", "excuse",
		"holds", "void", "description", "action", "disposition", "assignee", "committed_at", "told_at", "acknowledged_at")
	termsDigest = digestOf(termsFields, "customer", "account", "phone", "exchange", "address", "service",
		"monthly_rate", "other_monthly", "taxes", "bill_day", "tsp")
)

// fieldDigest takes its first fields always. It takes a later one only where that
// has a value, so that a new field changes the digest of no file that lacks it.
type fieldDigest[T any] struct{ first, later field.List[T] }

func digestOf[T any](all field.List[T], first ...sla.Field) fieldDigest[T] {
	return fieldDigest[T]{all.Only(first...), all.Without(first...)}
}

func (d fieldDigest[T]) append(buf []byte, t *T) []byte {
	for _, f := range d.first {
		buf = append(append(buf, f.String(t)...), 0)
	}
	for _, f := range d.later {
		if text := f.String(t); text != "" {
			buf = fmt.Appendf(buf, "%s=%s\x00", f.Name, text)
		}
	}
	return buf
}

// digest identifies the rows as they were read, whatever the file's name or form.
func (b *Batch) digest() string {
	hash := sha256.New()
	var room roomForRows
	var buf, terms []byte
	var last *GivenTerms // most rows share them with the row before
	for _, c := range b.Circuits {
		buf = fmt.Appendf(buf[:0], "%q %s %s\n", c.ID, c.State, c.Zone)
		if !c.InstalledAt.IsZero() || !c.RetiredAt.IsZero() {
			buf = fmt.Appendln(buf, field.TimeString(c.InstalledAt), field.TimeString(c.RetiredAt))
		}
		room.reset(c.Len())
		for _, r := range c.rowsIn(&room) {
			if r.Ticket != nil {
				buf = append(append(buf, r.Ticket.ID...), 0)
				buf = ticketDigest.append(buf, r.Ticket)
			}
			if r.Terms == nil {
				continue
			}
			if r.Terms != last {
				terms = append(terms[:0], field.TimeString(r.Terms.From)...)
				terms = append(terms, field.FlagString(r.Terms.Always)...)
				terms = termsDigest.append(terms, &r.Terms.Terms)
				last = r.Terms
			}
			buf = append(buf, terms...)
		}
		hash.Write(buf)
	}
	return hex.EncodeToString(hash.Sum(nil))
}
