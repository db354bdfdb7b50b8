package web

import (
	"github.com/restoral/restoral/sla"
)

// federalChoice is one of the library's packs that hold in every state.
type federalChoice struct {
	*sla.Pack
	Ticked bool
}

// federalChoices are all ticked until the form has shown them, since a box that is cleared sends nothing.
func (c *call) federalChoices() (all []federalChoice) {
	offered := c.Param("federal") != ""
	for _, pack := range sla.Library() {
		if pack.Authority == sla.AuthorityFederal {
			all = append(all, federalChoice{pack, !offered || c.Param("pack."+string(pack.ID)) != ""})
		}
	}
	return all
}

// Control is the pack's box.
func (choice federalChoice) Control(f *form) control {
	c := f.Input("checkbox", "pack."+string(choice.ID), choice.Citation())
	if choice.Ticked {
		c.Value = "yes"
	}
	return c
}

// FederalPacks lists those that are ticked.
func (p *welcomePage) FederalPacks() (packs []*sla.Pack) {
	for _, choice := range p.Federal {
		if choice.Ticked {
			packs = append(packs, choice.Pack)
		}
	}
	return packs
}
