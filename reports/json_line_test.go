package reports

import (
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/restoral/restoral/reports/internal/jsonline"
)

// fill gives each field a random value, which is often an empty one.
func fill(v reflect.Value, random *rand.Rand) {
	letters := []string{"a", "Z 9", `"`, `\`, "<", ">", "&", "\n", "\x00", "\x7f", "×", "\u2028", "\u2029", "\xff", "{", "}", "'", "日本"}
	switch v.Kind() {
	case reflect.String:
		for range random.IntN(4) {
			v.SetString(v.String() + letters[random.IntN(len(letters))])
		}
	case reflect.Int:
		v.SetInt(random.Int64N(3) * 700)
	case reflect.Bool:
		v.SetBool(random.IntN(2) == 0)
	case reflect.Pointer:
		if random.IntN(2) == 0 {
			at := time.Unix(random.Int64N(1<<32), random.Int64N(2)*5000)
			v.Set(reflect.ValueOf(new(at.In(time.FixedZone("", 1800*(random.IntN(9)-4))))))
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 3, 3).Slice(0, random.IntN(4)))
		for i := range v.Len() {
			fill(v.Index(i), random)
		}
	case reflect.Struct:
		for f, value := range v.Fields() {
			if f.Name != "History" {
				fill(value, random)
			}
		}
	default:
		panic("nothing fills a " + v.Type().String())
	}
}

func TestTicketsAreAppendedAsTheirTagsSay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		var ticket TicketJSON
		fill(reflect.ValueOf(&ticket).Elem(), random)
		want, err := json.Marshal(ticket)
		if err != nil {
			t.Fatal(err)
		}
		var line jsonline.Line
		ticket.write(&line)
		if string(line.Bytes) != string(want) {
			t.Fatalf("json_line.go writes\n%s\nand the tags give\n%s", line.Bytes, want)
		}
	}
}
