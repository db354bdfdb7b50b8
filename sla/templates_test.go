package sla_test

import (
	"testing"

	"github.com/restoral/restoral/sla"
)

func TestEveryTemplatePassesItsExamplesInEveryPlace(t *testing.T) {
	const carrier = `Sample "Hill: Dale" #1 Téléphone \ Co.`
	for _, template := range sla.Templates() {
		var packs []*sla.Pack
		for _, place := range sla.Places() {
			pack, err := sla.ParsePack(template.Name, []byte(template.Fill(place, carrier)))
			if err != nil {
				t.Fatal(err)
			}
			if err := pack.CheckExamples(); err != nil || pack.Examples() == 0 {
				t.Errorf("%s in %s has %d examples: %v", template.Name, place.Name, pack.Examples(), err)
			}
			filled := pack.State == place.State && pack.Name == place.Name && pack.Zone.String() == place.Zones[0] && len(pack.OtherZones) == len(place.Zones)-1
			if !filled || pack.Carrier != carrier {
				t.Errorf("%s is not filled in for %s:\n%s", template.Name, place.Name, pack.Source)
			}
			packs = append(packs, pack)
		}
		if _, err := sla.Builtin().With(packs...); err != nil {
			t.Errorf("%s cannot be used in every place at once: %v", template.Name, err)
		}
	}
}

func TestTemplateThatIsNotFilledInNamesNoCarrier(t *testing.T) {
	for _, template := range sla.Templates() {
		pack, err := sla.ParsePack(template.Name, []byte(template.Fill(sla.Place{}, "")))
		if err != nil || pack.Carrier != "" || pack.State != "XA" {
			t.Errorf("%s: %+v, %v", template.Name, pack, err)
		}
	}
}

func TestPlacesAgreeWithTheShippedPacks(t *testing.T) {
	for _, pack := range append(sla.Library(), sla.Builtin().Packs()...) {
		if pack.State == "" {
			continue
		}
		place, err := sla.ParsePlace(pack.Name)
		if err != nil || place.State != pack.State || place.Zones[0] != pack.Zone.String() {
			t.Errorf("%s: %+v, %v", pack.ID, place, err)
		}
	}
}
