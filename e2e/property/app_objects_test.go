package property

import (
	"cmp"
	"slices"
)

// This part of the model turns input objects into the changes that they ask for.

// keyOf returns the @id value of an object, which a preset may supply.
func (m *appModel) keyOf(in *appInput) any {
	if claim := in.typ.field("key").presetAdd; claim != "" && in.key() == nil {
		return m.caller[claim]
	}
	return in.key()
}

// create makes a node. via is the edge that the object is nested in, if any.
func (m *appModel) create(in *appInput, via *appField) *record {
	n := cmp.Or(m.roots[in], &record{typ: in.typ})
	m.after.nodes = append(m.after.nodes, n)
	given := in.given
	if key := in.typ.field("key"); key.isPreset() && in.key() == m.caller[key.presetAdd] {
		given = in.others()
	}
	m.write([]*record{n}, given, via)
	for _, f := range n.typ.fields {
		m.fillPreset(n, f, f.presetAdd)
	}
	return n
}

func (m *appModel) fillPreset(n *record, f *appField, claim string) {
	if claim == "" {
		return
	}
	if m.caller[claim] == "" {
		m.fail(codeForbidden)
		return
	}
	var value any = m.caller[claim]
	if f.target != nil {
		target := cmp.Or(m.before.withKey(f.target, value), m.madeWithKey(f.target, value))
		if target == nil {
			target = m.create(&appInput{typ: f.target, given: []appEntry{{f.target.field("key"), []any{value}}}}, nil)
		}
		value = target
	}
	m.put = append(m.put, appFact{n, f, value})
	m.preset = append(m.preset, appFact{n, f, value}.halves()...)
}

// madeWithKey returns the node that the current field has made with a key, or nil.
func (m *appModel) madeWithKey(t *appType, key any) *record {
	for _, f := range m.put {
		if f.field == t.field("key") && f.value == key && !m.before.exists(f.node) {
			return f.node
		}
	}
	return nil
}

// write gives the entries to each of the nodes. A nested object stands for one node, however many link to it.
func (m *appModel) write(nodes []*record, entries []appEntry, via *appField) {
	for _, e := range entries {
		// As in Dgraph, a nested object's parent takes the place of what it gives for the way back.
		// Strict and deep writes drop no value, so there another node contradicts the parent.
		leadsBack := via != nil && e.field == via.inverse && !e.field.isList
		if leadsBack && (e.values == nil || !m.schema.strict && !m.deep) {
			continue
		}
		var values []any
		for _, value := range e.values {
			if in, isObject := value.(*appInput); !isObject {
				values = append(values, value)
			} else if target := m.resolve(in, nodes, e.field); target != nil {
				values = append(values, target)
			}
		}
		for _, n := range nodes {
			onlyNames := e.field.name == "key" && values != nil && m.before.has(appFact{n, e.field, values[0]})
			if !onlyNames {
				m.given = append(m.given, appFact{n, e.field, nil})
			}
			if e.values == nil && m.schema.strict {
				m.nulled = append(m.nulled, appFact{n, e.field, nil})
				m.clear(n, e.field)
			}
			if e.field.isList && e.field.target == nil && e.values != nil {
				m.noteList(appFact{n, e.field, nil}, values)
			}
			for _, value := range values {
				m.put = append(m.put, appFact{n, e.field, value})
			}
		}
	}
}

// noteList refuses two objects that give one node different lists of scalars.
func (m *appModel) noteList(slot appFact, values []any) {
	lacks := func(these, others []any) bool {
		return slices.ContainsFunc(others, func(value any) bool { return !slices.Contains(these, value) })
	}
	if earlier, isGiven := m.lists[slot]; isGiven && (lacks(earlier, values) || lacks(values, earlier)) {
		m.fail(refusedAsInvalid)
	}
	m.lists[slot] = values
}

// clear empties a field, except for the links that the caller cannot see.
func (m *appModel) clear(n *record, f *appField) {
	values := m.before.values(n, f)
	if f.target != nil {
		values = m.visible(n, f)
	}
	for _, value := range values {
		m.cleared = append(m.cleared, appFact{n, f, value})
	}
}

func (m *appModel) takeAway(nodes []*record, entries []appEntry) {
	for _, e := range entries {
		var values []any
		for _, value := range e.values {
			if in, isObject := value.(*appInput); !isObject {
				values = append(values, value)
			} else if target := m.find(in); target != nil {
				values = append(values, target)
			} else if in.id != nil {
				m.fail(codeNotFound)
			}
		}
		for _, n := range nodes {
			if e.values == nil {
				m.given = append(m.given, appFact{n, e.field, nil})
				m.clear(n, e.field)
			} else {
				m.thinned = append(m.thinned, appFact{n, e.field, nil})
			}
			for _, value := range values {
				m.removed = append(m.removed, appFact{n, e.field, value})
			}
		}
	}
}

// find returns the stored node that an object names, or nil. In strict mode a hidden node is no node.
func (m *appModel) find(in *appInput) *record {
	n := in.id
	if n == nil {
		n = m.before.withKey(in.typ, in.key())
	}
	if n == nil || !m.before.exists(n) || !in.typ.includes(n.typ) || m.schema.strict && !m.mayRead(n) {
		return nil
	}
	return n
}

// resolve returns the node that a nested object names or makes, or nil after a fault.
func (m *appModel) resolve(in *appInput, parents []*record, via *appField) *record {
	n := m.find(in)
	switch {
	case in.root != nil:
		return m.roots[in.root]
	case n == nil && (in.id != nil || in.typ.members != nil):
		m.fail(codeNotFound)
	case n == nil && in.typ.cannotBeAdded && m.schema.strict:
		m.fail(codeNotFound)
		if len(in.others()) > 0 {
			m.fail(codeForbidden)
		}
	case n == nil && !isComplete(in, via):
		m.fail(codeNotFound)
		return m.create(in, via)
	case n == nil:
		return m.create(in, via)
	case len(in.others()) == 0:
	case m.deep:
		if !m.mayRead(n) || !m.mayUpdate(n) {
			m.fail(codeForbidden)
		}
		m.updated = append(m.updated, n)
		m.write([]*record{n}, in.given, via)
	case m.schema.strict && slices.ContainsFunc(parents, func(parent *record) bool { return m.differs(in, appFact{parent, via, n}) }):
		m.fail(refusedAsInvalid)
		m.excuse(func() { m.write(nil, in.others(), nil) })
	}
	return n
}

// isComplete reports whether a nested object has what it takes to make a node.
func isComplete(in *appInput, via *appField) bool {
	return !slices.ContainsFunc(in.typ.fields, func(f *appField) bool {
		isGiven := slices.ContainsFunc(in.given, func(e appEntry) bool { return e.field == f && e.values != nil })
		return f.required && !isGiven && f.presetAdd == "" && f != via.inverse
	})
}

// differs reports whether a deep write of the object would change anything that the caller sees, besides the link to it.
func (m *appModel) differs(in *appInput, link appFact) bool {
	n := link.value.(*record)
	for _, e := range in.others() {
		held := m.visible(n, e.field)
		if e.values == nil && len(held) > 0 {
			return true
		}
		if e.field == link.field.inverse {
			held = append(held, link.node)
		}
		for _, value := range e.values {
			if nested, isObject := value.(*appInput); isObject {
				target := m.find(nested)
				if target == nil || m.differs(nested, appFact{n, e.field, target}) {
					return true
				}
				value = target
			}
			if !slices.Contains(held, value) {
				return true
			}
		}
	}
	return false
}
