package sla

// ClauseRules lists the key of every kind of clause.
func ClauseRules() (rules []Rule) {
	for _, kind := range clauses {
		rules = append(rules, kind.rule)
	}
	return rules
}
