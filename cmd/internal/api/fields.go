package api

import (
	"bytes"
	"encoding/json"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/sla"
)

// TermsFields are a circuit's place and terms.
type TermsFields struct {
	State        *string `json:"state,omitempty" example:"MT"`
	Timezone     *string `json:"timezone,omitempty" doc:"An IANA name. By default, the state's."`
	Customer     *string `json:"customer,omitempty"`
	Account      *string `json:"account,omitempty"`
	Phone        *string `json:"phone,omitempty"`
	Exchange     *string `json:"exchange,omitempty"`
	Address      *string `json:"address,omitempty"`
	Service      *string `json:"service,omitempty" doc:"pri (default), line, ds3, oc3, oc12, oc48, ethernet, voip, broadband or other."`
	MonthlyRate  *amount `json:"monthly_rate,omitempty" doc:"By default, the tariff's listed rate."`
	OtherMonthly *amount `json:"other_monthly,omitempty"`
	Taxes        *amount `json:"taxes,omitempty"`
	BillDay      *int    `json:"bill_day,omitempty" minimum:"1" maximum:"31"`
	TSP          *int    `json:"tsp,omitempty" minimum:"0" maximum:"5"`
	Company      *string `json:"company,omitempty" doc:"The operating company's short name."`
	Class        *string `json:"class,omitempty" doc:"residential or business."`
	Lines        *int    `json:"lines,omitempty" minimum:"0" doc:"Access lines. By default, 1."`
	Numbers      *int    `json:"numbers,omitempty" minimum:"0" doc:"Working telephone numbers. By default, the lines of a voice service."`
	Facility     *string `json:"facility,omitempty" doc:"911 or 988, for a circuit that serves such a centre."`
	InstalledAt  *string `json:"installed_at,omitempty" doc:"A date or time."`
}

// TicketFields are the facts of a ticket.
type TicketFields struct {
	Kind        *string `json:"kind,omitempty" doc:"outage (default), impaired or surrender."`
	ReportedAt  *string `json:"reported_at,omitempty" example:"2026-04-07T08:00:00-06:00"`
	DetectedAt  *string `json:"detected_at,omitempty"`
	RestoredAt  *string `json:"restored_at,omitempty"`
	Emergency   *bool   `json:"emergency,omitempty"`
	Cause       *string `json:"cause,omitempty" example:"company"`
	CauseCode   *string `json:"cause_code,omitempty" example:"wet cable" doc:"Your own code. A listed one sets the cause, unless the same request changes that."`
	Excuse      *string `json:"excuse,omitempty" doc:"Needs the compliance role and a reason."`
	Holds       *[]Hold `json:"holds,omitempty"`
	Description *string `json:"description,omitempty"`
	Action      *string `json:"action,omitempty"`
	Disposition *string `json:"disposition,omitempty" doc:"repaired, no_trouble_found or withdrawn."`
	ClaimedAt   *string `json:"claimed_at,omitempty" doc:"When the customer asked for a credit."`
	Affects     *string `json:"affects,omitempty" doc:"911, 911_router or 988, or several as in 911|988."`
}

// Hold is a stretch of time on hold.
type Hold struct {
	Kind  string  `json:"kind" doc:"no_access, maintenance or impaired_use."`
	Start string  `json:"start,omitempty"`
	End   *string `json:"end,omitempty" nullable:"true"`
}

// Guard is part of each change to what is on record.
type Guard struct {
	Version int    `json:"version,omitempty" doc:"The version that was read. If a field has changed since, the answer is 409."`
	Reason  string `json:"reason,omitempty" doc:"Needed for an excuse, a correction, a void, and whatever lifts a miss or a credit."`
}

func (g Guard) guard() Guard { return g }

// amount is money as a string or a number, kept as it was written.
type amount string

func (amount) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{OneOf: []*huma.Schema{{Type: huma.TypeString}, {Type: huma.TypeNumber}}, Examples: []any{"675.00"}}
}

func (a *amount) UnmarshalJSON(data []byte) error {
	*a = amount(bytes.Trim(data, `"`))
	return nil
}

// valuesOf gives the fields that a body has, as text.
func valuesOf[Body any](body Body) (typed.Values, error) {
	text, err := json.Marshal(body)
	if err != nil {
		return nil, err
	}
	var fields map[sla.Field]json.RawMessage
	if err := json.Unmarshal(text, &fields); err != nil {
		return nil, err
	}
	values := typed.Values{}
	for field, raw := range fields {
		value := string(raw)
		switch raw[0] {
		case '"':
			err = json.Unmarshal(raw, &value)
		case '[':
			value, err = holdsText(raw)
		}
		if values[field] = value; err != nil {
			return nil, err
		}
	}
	return values, nil
}

func holdsText(raw json.RawMessage) (string, error) {
	var holds []struct{ Kind, Start, End string }
	err := json.Unmarshal(raw, &holds)
	texts := make([]string, len(holds))
	for i, h := range holds {
		texts[i] = h.Kind + "=" + h.Start + ".." + h.End
	}
	return strings.Join(texts, "|"), err
}
