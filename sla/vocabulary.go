package sla

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/restoral/restoral/internal/output/words"
)

// Service is what a circuit carries. It decides which credits apply.
type Service string

// The services.
const (
	ServicePRI       Service = "pri"
	ServiceLine      Service = "line"
	ServiceDS3       Service = "ds3"
	ServiceOC3       Service = "oc3"
	ServiceOC12      Service = "oc12"
	ServiceOC48      Service = "oc48"
	ServiceEthernet  Service = "ethernet"
	ServiceVoIP      Service = "voip"
	ServiceBroadband Service = "broadband"
	ServiceOther     Service = "other"
)

// Services lists every service, the default first.
func Services() []Service {
	return []Service{ServicePRI, ServiceLine, ServiceDS3, ServiceOC3, ServiceOC12, ServiceOC48, ServiceEthernet, ServiceVoIP, ServiceBroadband, ServiceOther}
}

var (
	spelledPRI = regexp.MustCompile(`(?i)(^|[^a-z]|isdn)(pri|primary rate)($|[^a-z])`)
	negated    = regexp.MustCompile(`(?i)(^|[^a-z])no[nt]?[^a-z]`)
)

// ParseService reads a service in any case or spacing. A PRI may be named as
// tariffs and bills name it, such as "ISDN-PRI" or "Voice/Data PRI".
func ParseService(s string) (Service, error) {
	service, err := parseWord(s, "service", Services())
	if err != nil && spelledPRI.MatchString(s) && !negated.MatchString(s) {
		return ServicePRI, nil
	}
	return service, err
}

// Class is the kind of customer that a circuit serves. The zero value is unknown.
type Class string

// The classes.
const (
	ClassResidential Class = "residential"
	ClassBusiness    Class = "business"
)

// Classes lists every class.
func Classes() []Class { return []Class{ClassResidential, ClassBusiness} }

// ParseClass reads a class in any case.
func ParseClass(s string) (Class, error) { return parseWord(s, "class", Classes()) }

// Kind is what a ticket records.
type Kind string

// The kinds of ticket.
const (
	KindOutage    Kind = "outage"    // unusable, in whole or in part
	KindImpaired  Kind = "impaired"  // trouble, but all of it still in use
	KindSurrender Kind = "surrender" // given up at the carrier's request
)

// Kinds lists every kind of ticket, the default first.
func Kinds() []Kind { return []Kind{KindOutage, KindImpaired, KindSurrender} }

// ParseKind reads a kind of ticket in any case.
func ParseKind(s string) (Kind, error) { return parseWord(s, "kind", Kinds()) }

// Cause is why service failed.
type Cause string

// The causes. The first three are on the network side, the rest on the customer's.
const (
	CauseCompany           Cause = "company"
	CauseNature            Cause = "nature"
	CauseThirdParty        Cause = "third_party"
	CauseCustomer          Cause = "customer"
	CauseCustomerEquipment Cause = "customer_equipment"
	CauseMassCalling       Cause = "mass_calling"
	CauseDiscontinuance    Cause = "discontinuance"
	CauseTesting           Cause = "testing"
)

var customerSide = []Cause{CauseCustomer, CauseCustomerEquipment, CauseMassCalling, CauseDiscontinuance, CauseTesting}

// Causes lists every cause, the default first.
func Causes() []Cause { return slices.Clone(causes) }

var causes = append([]Cause{CauseCompany, CauseNature, CauseThirdParty}, customerSide...)

// ParseCause reads a cause in any case or spacing.
func ParseCause(s string) (Cause, error) { return parseWord(s, "cause", Causes()) }

// CustomerSide reports whether the cause is the customer's own doing.
func (c Cause) CustomerSide() bool { return slices.Contains(customerSide, c) }

// Excuse is a ground, attested by a person, for not meeting a window. The zero
// value is no excuse.
type Excuse string

// The excuses.
const (
	ExcuseDisaster          Excuse = "disaster"
	ExcuseUnsafe            Excuse = "unsafe"
	ExcuseMissedAppointment Excuse = "missed_appointment"
	ExcuseNoVisit           Excuse = "no_visit"
	ExcuseLaterAppointment  Excuse = "later_appointment"
	ExcuseWorkStoppage      Excuse = "work_stoppage"
	ExcusePermitDelay       Excuse = "permit_delay"
	ExcusePowerFailure      Excuse = "power_failure"
)

// Excuses lists every excuse.
func Excuses() []Excuse {
	return []Excuse{
		ExcuseDisaster, ExcuseUnsafe, ExcuseMissedAppointment, ExcuseNoVisit,
		ExcuseLaterAppointment, ExcuseWorkStoppage, ExcusePermitDelay, ExcusePowerFailure,
	}
}

// ParseExcuse reads an excuse in any case or spacing. Force majeure is a disaster.
func ParseExcuse(s string) (Excuse, error) {
	excuse, err := parseWord(s, "excuse", Excuses())
	if err != nil && words.Fold(s) == "forcemajeure" {
		return ExcuseDisaster, nil
	}
	return excuse, err
}

// Condition states what a person attests by claiming the excuse.
func (e Excuse) Condition() string {
	switch e {
	case ExcuseDisaster:
		return "a disaster or other mass event was beyond the carrier's control, and the carrier worked diligently"
	case ExcuseUnsafe:
		return "the work would have endangered an employee, and the carrier worked diligently"
	case ExcuseMissedAppointment:
		return "the customer missed the appointment agreed at the original commitment"
	case ExcuseNoVisit:
		return "the customer made no fair effort to arrange a repair visit in time"
	case ExcuseLaterAppointment:
		return "the customer asked for a later appointment"
	case ExcuseWorkStoppage:
		return "a strike or other work stoppage delayed the repair"
	case ExcusePermitDelay:
		return "the repair had to wait for a permit"
	case ExcusePowerFailure:
		return "a failure of commercial power delayed the restoration"
	}
	return ""
}

// HoldKind is why a ticket is on hold.
type HoldKind string

// The kinds of hold.
const (
	HoldNoAccess    HoldKind = "no_access"
	HoldMaintenance HoldKind = "maintenance"
	HoldImpairedUse HoldKind = "impaired_use"
)

// HoldKinds lists every kind of hold.
func HoldKinds() []HoldKind { return []HoldKind{HoldNoAccess, HoldMaintenance, HoldImpairedUse} }

// ParseHoldKind reads a kind of hold in any case or spacing.
func ParseHoldKind(s string) (HoldKind, error) { return parseWord(s, "kind of hold", HoldKinds()) }

func parseWord[W ~string](s, what string, known []W) (W, error) {
	if i := slices.Index(known, W(s)); i >= 0 {
		return known[i], nil
	}
	folded := words.Fold(s)
	for _, w := range known {
		if words.Fold(string(w)) == folded {
			return w, nil
		}
	}
	return "", fmt.Errorf("is not a known %s; use %s", what, words.Or(known))
}
