package wording

import (
	"maps"
	"strings"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Setting is a setting's name and value.
type Setting struct{ Name, Value string }

// CarrierSettings gives the settings that are set, by the field of the carrier's details that each outranks.
func CarrierSettings(head reports.Letterhead, commissions map[sla.State][]string) map[sla.Field]Setting {
	settings := map[sla.Field]Setting{
		tracker.FieldLegalName: {"carrier.name", head.Name},
		sla.FieldAddress:       {"carrier.address", head.Address},
		tracker.FieldContact:   {"carrier.contact", head.Contact},
		tracker.FieldSigner:    {"carrier.signer", head.Signer},
	}
	for state, addresses := range commissions {
		settings[typed.CommissionField(state)] = Setting{"commissions." + string(state), strings.Join(addresses, ", ")}
	}
	maps.DeleteFunc(settings, func(_ sla.Field, s Setting) bool { return s.Value == "" })
	return settings
}
