package sla

// LateUnderAny reports whether the outage ran, or is running, past the deadline of any pack that holds it.
func (v *Verdict) LateUnderAny() bool {
	for own := range v.ByPack() {
		if own.Late() {
			return true
		}
	}
	return false
}

// MissedUnderAny is [Verdict.LateUnderAny], less the packs that excuse it.
func (v *Verdict) MissedUnderAny() bool {
	for own := range v.ByPack() {
		if own.Status == StatusMissed {
			return true
		}
	}
	return false
}
