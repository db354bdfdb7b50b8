package sla

import (
	"cmp"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"sync"

	"github.com/restoral/restoral/internal/output/words"
)

// Rules is a set of packs, by id. It never changes once made.
type Rules struct{ packs map[PackID]*Pack }

//go:embed packs/*.yaml
var builtinFiles embed.FS

// Builtin returns the packs that come with Restoral.
func Builtin() *Rules { return builtin() }

var builtin = sync.OnceValue(func() *Rules {
	rules, err := readBuiltin()
	if err != nil {
		panic(err) // they are compiled in, and every test reads them
	}
	return rules
})

func readBuiltin() (*Rules, error) {
	files, err := fs.Glob(builtinFiles, "packs/*.yaml")
	if err != nil {
		return nil, err
	}
	packs := make([]*Pack, len(files))
	for i, file := range files {
		source, err := builtinFiles.ReadFile(file)
		if err != nil {
			return nil, err
		}
		if packs[i], err = ParsePack("built in", source); err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
	}
	return new(Rules).With(packs...)
}

// With returns these rules with packs added. Each replaces any that the rules
// have of its id, but no two of the new ones may share an id.
func (r *Rules) With(packs ...*Pack) (*Rules, error) {
	added := map[PackID]*Pack{}
	var errs []error
	for _, p := range packs {
		if first := added[p.ID]; first != nil {
			errs = append(errs, fmt.Errorf("%s and %s are both packs for %s; put its versions in one file", first.File, p.File, p.ID))
		}
		added[p.ID] = p
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	all := map[PackID]*Pack{}
	maps.Copy(all, r.packs)
	maps.Copy(all, added)
	return &Rules{all}, nil
}

// Packs lists the packs in order of id.
func (r *Rules) Packs() []*Pack {
	return slices.SortedFunc(maps.Values(r.packs), func(a, b *Pack) int { return cmp.Compare(a.ID, b.ID) })
}

// Digest identifies the set of packs, by their texts.
func (r *Rules) Digest() string {
	hash := sha256.New()
	for _, p := range r.Packs() {
		hash.Write([]byte(p.Digest))
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// Pack finds a state's lead pack by the state's code or name, in any case. For
// the packs that judge a ticket, ask [Rules.Holding].
func (r *Rules) Pack(state State) (*Pack, error) {
	if p := r.packs[PackID(state)]; p != nil {
		return p, nil
	}
	folded := words.Fold(string(state))
	var known []State
	for _, p := range r.Packs() {
		if folded == words.Fold(string(p.State)) || folded == words.Fold(p.Name) {
			return p, nil
		}
		known = append(known, p.State)
	}
	return nil, fmt.Errorf("is not a state with a rule pack; use %s, or add a pack with --rules", words.Or(known))
}
