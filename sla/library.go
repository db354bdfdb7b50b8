package sla

import (
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"sync"
)

//go:embed packs/*.yaml library/*.yaml
var packFiles embed.FS

// Builtin returns the tariffs that are in force unless others are given: the five of Onvoy, LLC.
func Builtin() *Rules { return builtin() }

var builtin = sync.OnceValue(func() *Rules {
	all := packSet{}
	for _, p := range mustRead("packs", "built in") {
		p.builtIn = true
		all[p.ID] = p
	}
	return all.indexed()
})

// BuiltIn reports whether the pack's latest text is one of those of [Builtin].
func (p *Pack) BuiltIn() bool { return p.builtIn }

// Library lists the packs of Commissions' rules that come with Restoral, in order
// of id. None is in force until it is adopted.
func Library() []*Pack { return slices.Clone(library()) }

var library = sync.OnceValue(func() []*Pack { return mustRead("library", "library") })

// Shipped finds a pack of the [Library] or of [Builtin] by its id, in any case. It returns nil if there is none.
func Shipped(id string) *Pack {
	for _, p := range append(Library(), Builtin().Packs()...) {
		if strings.EqualFold(string(p.ID), id) {
			return p
		}
	}
	return nil
}

// mustRead panics on a fault: the files are compiled in, and the tests read them all.
func mustRead(folder, origin string) []*Pack {
	files, err := fs.Glob(packFiles, folder+"/*.yaml")
	if err != nil {
		panic(err)
	}
	packs := make([]*Pack, len(files))
	for i, file := range files {
		source, err := packFiles.ReadFile(file)
		if err == nil {
			packs[i], err = ParsePack(origin, source)
		}
		if err != nil {
			panic(fmt.Errorf("%s: %w", file, err))
		}
	}
	return packs
}

// CounselAdvice goes with what a pack rests on, wherever that is shown.
const CounselAdvice = "Have counsel confirm a pack against the rule as it stands today, before you rely on it."
