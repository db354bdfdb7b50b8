package notify

import (
	"slices"
	"strings"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/duties"
)

// sentOfDuties returns the deliveries that were sent about a disruption's duties.
func sentOfDuties(tx *db.Tx, ref duties.Ref) ([]delivery, error) {
	found, err := findDeliveries(deliveries(tx).Where("kind IN ? AND status = ?", dutyKinds, Sent))
	return slices.DeleteFunc(found, func(d delivery) bool {
		return d.Alert.Subject != string(ref) && !strings.HasPrefix(d.Alert.Subject, string(ref)+": ")
	}), err
}
