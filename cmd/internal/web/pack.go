package web

import (
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// packPage shows a pack of the record's, or one that comes with Restoral.
type packPage struct {
	Pack *sla.Pack
	// Shipped is true of a text that is offered, and InForce if the record has it already.
	Shipped, InForce bool
	FromFolder       bool
	History          packHistory
	Trial            *trial
	Proposal         *proposal
}

func recordedNamed(rules *sla.Rules, id string) (*sla.Pack, error) {
	pack, err := rules.Named(id)
	if err != nil {
		return nil, tracker.Errorf(tracker.NotFound, "%q %v", id, err)
	}
	return pack, nil
}

func shippedNamed(id string) (*sla.Pack, error) {
	pack := sla.Shipped(id)
	if pack == nil {
		return nil, tracker.Errorf(tracker.NotFound, "the library has no pack %q", id)
	}
	return pack, nil
}

func showPack(c *call) error { return c.renderPack(nil) }

func (c *call) renderPack(proposed *proposal) error {
	p := packPage{Proposal: proposed}
	if err := c.read(func(v *tracker.View) (err error) {
		if p.Pack, err = recordedNamed(v.Rules, c.r.PathValue("pack")); err != nil {
			return err
		}
		history, err := c.packHistory(v)
		p.History, p.FromFolder = history.of(p.Pack.ID), v.FromFolder(p.Pack.ID)
		return err
	}); err != nil {
		return err
	}
	// The latest text alone, which judges an outage of any date.
	text, err := sla.ParsePack(p.Pack.File, []byte(p.Pack.Source))
	if err != nil {
		return err
	}
	p.Trial = c.try(text)
	return render(c, "pack", p.Pack.Tariff, p)
}

func dropPack(c *call) error {
	return c.changePack(tracker.PackChange{Drop: sla.PackID(c.r.PathValue("pack"))}, c.renderPack)
}

func showShipped(c *call) error { return c.renderShipped(nil) }

func (c *call) renderShipped(proposed *proposal) error {
	pack, err := shippedNamed(c.r.PathValue("pack"))
	if err != nil {
		return err
	}
	p := packPage{Pack: pack, Shipped: true, Trial: c.try(pack), Proposal: proposed}
	if err := c.read(func(v *tracker.View) error {
		p.InForce, p.FromFolder = inForce(v.Rules, pack), v.FromFolder(pack.ID)
		return nil
	}); err != nil {
		return err
	}
	return render(c, "pack", pack.Tariff, p)
}

func adoptShipped(c *call) error {
	pack, err := shippedNamed(c.r.PathValue("pack"))
	if err != nil {
		return err
	}
	return c.changePack(tracker.PackChange{Adopt: pack}, c.renderShipped)
}
