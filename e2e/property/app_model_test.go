package property

import (
	"math"
	"slices"
)

// The model says what a mutation must do to the app, by the manual. It shares no code with the product.

// verdict is how an operation ends: with the code of an error, or in one of the first three ways.
type verdict string

const (
	succeeds verdict = "success"
	// deniedSilently is a null field with no error, as Dgraph gives.
	deniedSilently verdict = "null"
	// refusedAsInvalid is an error with none of the codes.
	refusedAsInvalid verdict = "invalid"

	codeForbidden   verdict = "FORBIDDEN"
	codeNotFound    verdict = "NOT_FOUND"
	codeDuplicate   verdict = "DUPLICATE_KEY"
	codeRequired    verdict = "REQUIRED_FIELD"
	codeRestricted  verdict = "DELETE_RESTRICTED"
	codeExpectation verdict = "EXPECTATION_FAILED"
)

// appInput is an input object.
type appInput struct {
	typ *appType
	// id is the node whose ID the object gives, which may have been deleted.
	id    *record
	given []appEntry
	// root is the entry of the same add's input whose new key the object gives, if there is one.
	root *appInput
}

// appEntry is one field of an input. Its values are strings, ints or *appInputs, and are nil for a null.
type appEntry struct {
	field  *appField
	values []any
}

// key returns the @id value that the object gives, or nil.
func (in *appInput) key() any {
	for _, e := range in.given {
		if e.field.name == "key" && e.values != nil {
			return e.values[0]
		}
	}
	return nil
}

// others returns the entries that do more than name a node. A key beside an ID is always a new one.
func (in *appInput) others() []appEntry {
	if in.id != nil {
		return in.given
	}
	return slices.DeleteFunc(slices.Clone(in.given), func(e appEntry) bool { return e.field.name == "key" })
}

// appMutation is one field of a mutation.
type appMutation struct {
	action string
	typ    *appType

	inputs       []*appInput
	upsert, deep bool

	filter           object
	matches          func(m *appModel, n *record) bool
	set, remove, inc []appEntry
	// expect is the number of nodes that must match, or -1.
	expect int
}

func (field *appMutation) setsWhatItIncrements() bool {
	return slices.ContainsFunc(slices.Concat(field.set, field.remove), func(e appEntry) bool {
		return field.inc != nil && e.field == field.inc[0].field
	})
}

// appModel works out one operation. It goes on after a fault, so as to find every fault that applies.
type appModel struct {
	schema *appSchema
	caller appCaller
	atomic bool
	// before and after are the data round the current field.
	before, after *appWorld

	// faults stop the operation. An excuse may stop it or not, since the manual allows both.
	faults, excuses []verdict
	// deleted counts the nodes that each delete takes.
	deleted map[*appMutation]int

	appChanges
}

// appChanges is what the current field asks for.
type appChanges struct {
	deep bool
	// roots holds the nodes that the entries of an add's input make, if they do, since nested objects may name them.
	roots map[*appInput]*record
	// updated holds the stored nodes that the field updates.
	updated []*record
	// cleared, put and removed are applied in this order.
	cleared, put, removed []appFact
	// given has the fields that the input gives, other than values to remove, and nulled those that are null in a set. Their values are nil.
	given, nulled []appFact
	// thinned has the fields from which remove names values.
	thinned []appFact
	// lists holds what each list of scalars is given, by its node and field.
	lists map[appFact][]any
	// preset holds the facts that the server fills in.
	preset []appFact
}

func (m *appModel) fail(v verdict) { m.faults = append(m.faults, v) }

// deny is a fault that Dgraph's own endpoint does not report.
func (m *appModel) deny(v verdict) {
	if !m.schema.strict && !m.atomic {
		v = deniedSilently
	}
	m.fail(v)
}

func (m *appModel) run(world *appWorld, fields []*appMutation) {
	m.after, m.deleted = world, map[*appMutation]int{}
	if slices.ContainsFunc(fields, (*appMutation).setsWhatItIncrements) {
		m.fail(refusedAsInvalid)
		return
	}
	for _, field := range fields {
		m.before, m.after = m.after, m.after.clone()
		m.appChanges = appChanges{deep: field.deep, lists: map[appFact][]any{}}
		switch field.action {
		case "add":
			m.add(field)
		case "update":
			m.update(field)
		case "delete":
			m.delete(field)
		}
		if slices.ContainsFunc(m.after.nodes, m.after.clashes) {
			m.fail(codeDuplicate)
		}
		if m.faults != nil {
			break
		}
	}
}

// commit makes the test that waits for the end of an operation.
func (m *appModel) commit() {
	for _, n := range m.after.nodes {
		for _, f := range n.typ.fields {
			if m.schema.strict && f.required && m.after.values(n, f) == nil {
				m.fail(codeRequired)
			}
		}
	}
}

// passes tests a node against one rule of its type and of its interface.
func (m *appModel) passes(w *appWorld, n *record, rule func(*appType) *appRule) bool {
	return !slices.ContainsFunc(n.typ.declarers(), func(t *appType) bool { return !rule(t).permits(w, m.caller, n) })
}

func (m *appModel) mayRead(n *record) bool {
	return m.passes(m.before, n, func(t *appType) *appRule { return t.query })
}

func (m *appModel) mayUpdate(n *record) bool {
	return m.passes(m.before, n, func(t *appType) *appRule { return t.update })
}

func (m *appModel) mayDelete(n *record) bool {
	return m.passes(m.before, n, func(t *appType) *appRule { return t.delete })
}

// hiddenByField reports whether a field's rule hides a fact, from either side.
func (m *appModel) hiddenByField(f appFact) bool {
	return slices.ContainsFunc(f.halves(), func(half appFact) bool { return !half.field.query.permits(m.before, m.caller, half.node) })
}

// visible returns the values of a field that the caller can see.
func (m *appModel) visible(n *record, f *appField) []any {
	return slices.DeleteFunc(m.before.values(n, f), func(value any) bool {
		target, isLink := value.(*record)
		return m.hiddenByField(appFact{n, f, value}) || isLink && !m.mayRead(target)
	})
}

func (m *appModel) match(field *appMutation, permitted func(*record) bool) []*record {
	matched := slices.DeleteFunc(m.before.all(field.typ), func(n *record) bool {
		return !m.mayRead(n) || !permitted(n) || !field.matches(m, n)
	})
	if field.expect >= 0 && field.expect != len(matched) {
		m.fail(codeExpectation)
	}
	return matched
}

func (m *appModel) delete(field *appMutation) {
	going := m.match(field, m.mayDelete)
	for i := 0; i < len(going); i++ {
		for _, f := range m.before.facts {
			if f.node != going[i] || !f.field.cascades || slices.Contains(going, f.value.(*record)) {
				continue
			}
			child := f.value.(*record)
			going = append(going, child)
			if !m.mayRead(child) || !m.mayDelete(child) {
				m.fail(codeForbidden)
			}
		}
	}
	for _, f := range m.before.facts {
		if f.field.restricts && slices.Contains(going, f.node) && !slices.Contains(going, f.value.(*record)) {
			m.fail(codeRestricted)
		}
	}
	for _, n := range going {
		m.after.erase(n)
	}
	m.deleted[field] = len(going)
}

func (m *appModel) add(field *appMutation) {
	m.roots = map[*appInput]*record{}
	for _, in := range field.inputs {
		m.roots[in] = &record{typ: in.typ}
	}
	for _, in := range field.inputs {
		if slices.ContainsFunc(field.inputs, func(other *appInput) bool { return other != in && other.key() == in.key() }) {
			m.fail(codeDuplicate)
		}
		stored := m.before.withKey(in.typ, m.keyOf(in))
		switch {
		case stored == nil || !field.upsert || stored.typ != in.typ:
			m.create(in, nil)
		case m.mayRead(stored) && m.mayUpdate(stored):
			m.updated = append(m.updated, stored)
			m.write([]*record{stored}, in.given, nil)
		case !m.schema.strict && !m.atomic:
			// The node is left out, and what is wrong with its input need not be noticed.
			m.excuse(func() { m.write(nil, in.others(), nil) })
		case m.mayRead(stored) || !m.schema.strict:
			m.fail(codeForbidden)
			m.write(nil, in.others(), nil)
		default:
			m.create(in, nil)
		}
	}
	m.finish()
}

// excuse notes the faults of some work as excuses, and undoes it.
func (m *appModel) excuse(work func()) {
	faults, after, changes := m.faults, m.after, m.appChanges
	m.faults, m.after = nil, after.clone()
	work()
	m.excuses = append(m.excuses, m.faults...)
	m.faults, m.after, m.appChanges = faults, after, changes
}

func (m *appModel) update(field *appMutation) {
	matched := m.match(field, m.mayUpdate)
	work := func() {
		m.updated = slices.Clone(matched)
		m.write(matched, field.set, nil)
		m.takeAway(matched, field.remove)
		m.increment(matched, field.inc)
		m.finish()
	}
	if len(matched) == 0 {
		m.excuse(work)
		return
	}
	work()
}

func (m *appModel) increment(nodes []*record, entries []appEntry) {
	for _, n := range nodes {
		for _, e := range entries {
			if slices.Contains(m.given, appFact{n, e.field, nil}) {
				m.fail(refusedAsInvalid)
			}
			m.given = append(m.given, appFact{n, e.field, nil})
			if !e.field.query.permits(m.before, m.caller, n) {
				m.fail(codeForbidden)
				continue
			}
			old, _ := m.before.value(n, e.field.name).(int)
			sum := old + e.values[0].(int)
			if sum > math.MaxInt32 || sum < math.MinInt32 {
				m.fail(refusedAsInvalid)
			}
			m.put = append(m.put, appFact{n, e.field, sum})
		}
	}
}
