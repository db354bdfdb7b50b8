package tracker

import (
	"encoding/binary"
	"math/bits"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/sla"
)

// A packed row is its number, the index of its terms, and four bytes with a bit
// for each of packedFields that has a value. Those values follow. A row with no
// ticket has no bit set.

// packedField is where a ticket keeps a field. One of its members is set.
type packedField struct {
	text  func(*Ticket) *string
	time  func(*Ticket) *time.Time
	flag  func(*Ticket) *bool
	holds func(*Ticket) *[]sla.Hold
	other field.Value[Ticket] // packed as a history keeps it
}

// hasTicket is the bit after those of the fields.
const hasTicket = 1 << 31

var packedFields = func() []packedField {
	all := []packedField{{text: func(t *Ticket) *string { return &t.ID }}}
	for _, f := range ticketFields.With(field.InFiles) {
		switch v := f.Value.(type) {
		case field.Text[Ticket]:
			all = append(all, packedField{text: v.At})
		case field.Word[Ticket]:
			all = append(all, packedField{text: v.At})
		case field.Time[Ticket]:
			all = append(all, packedField{time: v.At})
		case field.Flag[Ticket]:
			all = append(all, packedField{flag: v.At})
		case field.Holds[Ticket]:
			all = append(all, packedField{holds: v.At})
		default:
			all = append(all, packedField{other: v})
		}
	}
	if len(all) > bits.TrailingZeros32(hasTicket) {
		panic("a ticket has more fields than a packed row has bits")
	}
	return all
}()

func packRow(b []byte, number, terms int, t *Ticket) []byte {
	b = packInt(packInt(b, number), terms)
	givenAt := len(b)
	b = append(b, 0, 0, 0, 0)
	if t == nil {
		return b
	}
	given := uint32(hasTicket)
	for i := range packedFields {
		switch f := &packedFields[i]; {
		case f.text != nil && *f.text(t) != "":
			b = packText(b, *f.text(t))
		case f.time != nil && !f.time(t).IsZero():
			b = packTime(b, *f.time(t))
		case f.flag != nil && *f.flag(t): // its bit says it all
		case f.holds != nil && len(*f.holds(t)) > 0:
			b = packHolds(b, *f.holds(t))
		case f.other != nil:
			b = packText(b, f.other.String(t))
		default:
			continue
		}
		given |= 1 << i
	}
	binary.LittleEndian.PutUint32(b[givenAt:], given)
	return b
}

func packInt(b []byte, n int) []byte { return binary.AppendUvarint(b, uint64(n)) }

func packText(b []byte, s string) []byte { return append(packInt(b, len(s)), s...) }

func packTime(b []byte, t time.Time) []byte { return binary.AppendUvarint(b, uint64(t.Unix())) }

func packHolds(b []byte, holds []sla.Hold) []byte {
	b = packInt(b, len(holds))
	for _, h := range holds {
		b = packTime(packTime(packText(b, string(h.Kind)), h.Start), h.End)
	}
	return b
}

// unpacker reads packed rows. The texts that it gives are parts of its own.
type unpacker struct {
	rest string
	zone *time.Location
}

// row fills in t, which is empty, if the row has a ticket.
func (u *unpacker) row(t *Ticket) (number, terms int, filled bool) {
	number = int(u.number())
	terms = int(u.number())
	given := binary.LittleEndian.Uint32([]byte(u.take(4)))
	for left := given &^ hasTicket; left != 0; left &= left - 1 {
		switch f := &packedFields[bits.TrailingZeros32(left)]; {
		case f.text != nil:
			*f.text(t) = u.text()
		case f.time != nil:
			*f.time(t) = u.time()
		case f.flag != nil:
			*f.flag(t) = true
		case f.holds != nil:
			*f.holds(t) = u.holds()
		default:
			if err := f.other.Set(t, u.text()); err != nil {
				panic(err) // it reads what it wrote itself
			}
		}
	}
	return number, terms, given != 0
}

func (u *unpacker) take(size int) string {
	taken := u.rest[:size]
	u.rest = u.rest[size:]
	return taken
}

// number is [binary.Uvarint] for a string.
func (u *unpacker) number() (n uint64) {
	for i := 0; ; i++ {
		n |= uint64(u.rest[i]&0x7f) << (7 * i)
		if u.rest[i] < 0x80 {
			u.rest = u.rest[i+1:]
			return n
		}
	}
}

func (u *unpacker) text() string { return u.take(int(u.number())) }

func (u *unpacker) time() time.Time {
	t := time.Unix(int64(u.number()), 0)
	if t.IsZero() {
		return time.Time{}
	}
	return t.In(u.zone)
}

func (u *unpacker) holds() []sla.Hold {
	holds := make([]sla.Hold, u.number())
	for i := range holds {
		holds[i] = sla.Hold{Kind: sla.HoldKind(u.text()), Start: u.time(), End: u.time()}
	}
	return holds
}
