package sla

// ClauseRules lists the key of every kind of clause.
func ClauseRules() (rules []Rule) {
	for _, kind := range clauses {
		rules = append(rules, kind.rule)
	}
	return rules
}

// IsAdditional reports whether a pack's own verdict is paid on top of the others'.
func IsAdditional(own *Verdict) bool { return own.rules.isAdditional() }
