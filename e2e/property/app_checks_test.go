package property

import (
	"cmp"
	"slices"
)

// This part of the model applies the changes, and tests the rules on their net effect.

// apply makes the changes to a copy of the stored facts, and returns the links that come or go.
func (m *appModel) apply() (changed []appFact) {
	m.after.facts = slices.Clone(m.before.facts)
	for _, f := range m.cleared {
		m.after.drop(f)
	}
	for _, f := range m.put {
		m.after.put(f)
	}
	for _, f := range m.removed {
		m.after.drop(f)
	}
	for _, f := range slices.Concat(m.before.facts, m.after.facts) {
		if f.field.isPaired() && m.before.has(f) != m.after.has(f) {
			changed = append(changed, f)
		}
	}
	// To name a hidden link counts as changing it, or the reply would tell whether it is there.
	// So does naming a link between two lists, which the product does not read.
	for _, f := range slices.Concat(m.put, m.removed) {
		isOld := f.field.isPaired() && m.before.exists(f.node) && m.before.exists(f.value.(*record))
		if isOld && (m.hiddenByField(f) || f.field.isList && f.field.inverse.isList) && !slices.Contains(m.preset, f) {
			changed = append(changed, f.halves()...)
		}
	}
	return changed
}

// finish applies an add or an update, and tests the rules on what it changes.
func (m *appModel) finish() {
	// An owner is a stored node whose to-one link changes.
	var owners []*record
	for _, f := range m.apply() {
		if !f.field.isList && m.before.exists(f.node) {
			owners = append(owners, f.node)
		}
	}
	if m.schema.strict {
		for _, n := range owners {
			if !m.mayRead(n) || !m.mayUpdate(n) {
				m.fail(codeForbidden)
			}
		}
		m.updated = append(m.updated, owners...)
	} else {
		m.checkDisplaced()
	}
	for _, n := range m.updated {
		for _, f := range n.typ.fields {
			m.fillPreset(n, f, f.presetUpdate)
			if f.updateDefault != "" && !slices.Contains(m.given, appFact{n, f, nil}) {
				m.put = append(m.put, appFact{n, f, f.updateDefault})
			}
		}
	}
	changed := m.apply()
	m.checkContradictions()
	m.checkKeys()
	m.checkFields(changed)
	for _, n := range slices.Concat(m.updated, owners) {
		if !m.passes(m.after, n, m.ruleAfter) {
			m.fail(codeForbidden)
		}
	}
	for _, n := range m.after.nodes {
		if !m.before.exists(n) && !m.passes(m.after, n, func(t *appType) *appRule { return t.add }) {
			m.deny(codeForbidden)
		}
	}
}

func (m *appModel) ruleAfter(t *appType) *appRule {
	if m.schema.strict {
		return cmp.Or(t.after, t.update)
	}
	return t.after
}

// checkDisplaced tests the update rule of each node that loses a paired link to another node.
func (m *appModel) checkDisplaced() {
	for _, f := range m.put {
		for _, half := range f.halves() {
			if !half.field.isPaired() || half.field.isList {
				continue
			}
			old, _ := m.before.value(half.node, half.field.name).(*record)
			if old != nil && old != half.value && !m.mayUpdate(old) {
				m.deny(codeForbidden)
			}
		}
	}
}

// checkContradictions refuses an input that gives a single field two values.
func (m *appModel) checkContradictions() {
	var all []appFact
	for _, f := range m.put {
		all = append(all, f.halves()...)
	}
	for _, a := range all {
		for _, b := range slices.Concat(all, m.nulled) {
			if a.node != b.node || a.field != b.field || a.value == b.value {
				continue
			}
			if b.value == nil {
				m.excuses = append(m.excuses, refusedAsInvalid)
			} else if !a.field.isList {
				m.fail(refusedAsInvalid)
			}
		}
	}
}

func (m *appModel) checkKeys() {
	for _, f := range m.put {
		isTaken := slices.ContainsFunc(slices.Concat(m.before.facts, m.put), func(other appFact) bool {
			return other.field == f.field && other.value == f.value && other.node != f.node
		})
		if f.field.name != "key" || !isTaken {
			continue
		}
		m.fail(codeDuplicate)
		// Dgraph keeps quiet about a taken key if the type has a query rule.
		if slices.ContainsFunc(f.node.typ.declarers(), func(t *appType) bool { return t.query != nil }) {
			m.deny(codeDuplicate)
		}
	}
}

// checkFields tests the rules of each field that is given, or whose link changes from the other side.
func (m *appModel) checkFields(changed []appFact) {
	for _, f := range slices.Concat(m.given, m.thinned, changed) {
		permitted := f.field.add.permits(m.after, m.caller, f.node)
		if m.before.exists(f.node) {
			permitted = f.field.update.permits(m.before, m.caller, f.node)
		}
		if !permitted || f.field.isPreset() && !slices.Contains(m.preset, f) {
			m.fail(codeForbidden)
		}
	}
}
