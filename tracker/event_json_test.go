package tracker

import (
	"encoding/json"
	"math/rand/v2"
	"testing"
	"time"
)

func TestChangesAreStoredAsEncodingJSONWritesThem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	text := func() string {
		return []string{"", "plain", "a" + string(rune(random.IntN(300))), string([]byte{byte(random.IntN(256))}), "\u2028"}[random.IntN(5)]
	}
	for range 20_000 {
		var changes []Change
		for range random.IntN(3) {
			c := Change{Field: FieldNote, From: text(), To: text()}
			if random.IntN(10) == 0 {
				c.Effective = time.Unix(1_800_000_000, 0).UTC()
			}
			changes = append(changes, c)
		}
		want, _ := json.Marshal(changes)
		if got, err := appendChanges(nil, changes); err != nil || string(got) != string(want) {
			t.Fatalf("got %s, %v; want %s", got, err, want)
		}
	}
}
