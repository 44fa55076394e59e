package property

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// appGenerator makes the app's data, its callers and their mutations.
type appGenerator struct {
	*rand.Rand
	schema *appSchema
	world  *appWorld
	// view says what the current caller may do with the world.
	view *appModel
	// gone holds the deleted nodes, and serial counts the keys and stamps that were handed out.
	gone   []*record
	serial int
	// roots lists the entries of the current add's input that have new keys.
	roots []*appInput
}

var (
	appOrgs  = []string{"acme", "beta"}
	appUsers = []string{"ann", "bob", "cy", "di", "ed"}
)

func (g *appGenerator) chance(percent int) bool { return g.IntN(100) < percent }

func (g *appGenerator) newKey() string {
	g.serial++
	return fmt.Sprint("k", g.serial)
}

func (g *appGenerator) scalar(f *appField, org string) any {
	switch {
	case f.name == "org" && org != "" && g.chance(85):
		return org
	case f.name == "org":
		return pick(g.Rand, appOrgs)
	case f.name == "level":
		return pick(g.Rand, []int{0, 0, 1, 1, 2, 3})
	case f.isInt:
		return pick(g.Rand, []int{0, 1, 2, -1, math.MaxInt32})
	}
	return pick(g.Rand, []string{"x", "y", "z"})
}

// populate makes a world that keeps the schema's constraints. Most links stay within a tenant.
func (g *appGenerator) populate() {
	w := &appWorld{}
	orgs := map[*record]string{}
	for _, t := range g.schema.objectTypes() {
		for i := range map[string]int{"Member": 5, "Profile": 2, "Desk": 4, "Project": 4, "Club": 3, "Task": 5, "Doc": 3, "Label": 4, "Comment": 8}[t.name] {
			n := &record{typ: t}
			w.nodes, orgs[n] = append(w.nodes, n), appOrgs[i%2]
			key := g.newKey()
			if t.name == "Member" || t.name == "Profile" {
				key = appUsers[i]
			}
			w.put(appFact{n, t.field("key"), key})
			w.put(appFact{n, t.field("org"), orgs[n]})
		}
	}
	for _, n := range w.nodes {
		for _, f := range n.typ.fields {
			// A pair with a to-one side is filled from that side, and from the required one if there are two.
			isFilledElsewhere := f.inverse != nil && (f.inverse.required || f.isList && !f.inverse.isList)
			for isFirst := true; !isFilledElsewhere && f.name != "key" && f.name != "org"; isFirst = false {
				isNeeded := isFirst && f.required
				if !isNeeded && !g.chance(60) || !isFirst && !f.isList {
					break
				}
				if f.target == nil {
					w.put(appFact{n, f, g.scalar(f, "")})
					continue
				}
				targets := w.all(f.target)
				if f.required && !f.inverse.isList {
					targets = slices.DeleteFunc(targets, func(target *record) bool { return w.values(target, f.inverse) != nil })
				}
				w.put(appFact{n, f, g.prefer(targets, func(target *record) bool { return orgs[target] == orgs[n] })})
			}
		}
		if w.clashes(n) {
			w.drop(appFact{n, n.typ.field("name"), w.value(n, "name")})
		}
	}
	g.world, g.gone = w, nil
}

// prefer picks a node, and mostly a good one. It returns nil if there is none at all.
func (g *appGenerator) prefer(nodes []*record, isGood func(*record) bool) *record {
	good := slices.DeleteFunc(slices.Clone(nodes), func(n *record) bool { return !isGood(n) })
	if len(good) > 0 && g.chance(85) {
		return pick(g.Rand, good)
	}
	if len(nodes) == 0 {
		return nil
	}
	return pick(g.Rand, nodes)
}

func (g *appGenerator) caller() appCaller {
	user := g.IntN(len(appUsers))
	c := appCaller{"USER": appUsers[user], "ORG": appOrgs[user%2], "ROLE": "member", "STAMP": g.newKey()}
	if g.chance(25) {
		c["ROLE"] = "admin"
	}
	if g.chance(6) {
		c["USER"] = fmt.Sprint("newcomer", g.IntN(3))
	}
	if g.chance(8) {
		delete(c, pick(g.Rand, []string{"USER", "ORG", "ROLE", "STAMP"}))
	}
	g.view = &appModel{schema: g.schema, caller: c, before: g.world}
	return c
}

// someFields picks up to most of the fields that an input of the type may give, other than the key.
func (g *appGenerator) someFields(t *appType, most int) []*appField {
	fields := slices.DeleteFunc(slices.Clone(t.fields), func(f *appField) bool { return f.isReverse || f.isPreset() || f.name == "key" })
	g.Shuffle(len(fields), func(i, j int) { fields[i], fields[j] = fields[j], fields[i] })
	return fields[:min(len(fields), 1+g.IntN(most))]
}

// entry returns values for a field. Of every hundred, about same are ones that the holder has.
func (g *appGenerator) entry(f *appField, holder *record, same, depth int) appEntry {
	e := appEntry{f, []any{}}
	count := 1
	if f.isList {
		count = pick(g.Rand, []int{0, 1, 1, 1, 1, 2, 2})
	}
	for range count {
		var value any
		if held := g.world.values(holder, f); held != nil && g.chance(same) {
			value = pick(g.Rand, held)
		}
		switch {
		case f.target != nil:
			target, _ := value.(*record)
			value = g.nested(f, target, depth)
		case value == nil:
			value = g.scalar(f, g.view.caller["ORG"])
		}
		e.values = append(e.values, value)
	}
	return e
}

// patch returns the entries of a set or a remove, or those beside a reference.
func (g *appGenerator) patch(t *appType, holder *record, same, depth int) (entries []appEntry) {
	for _, f := range g.someFields(t, 2) {
		if g.chance(18) {
			entries = append(entries, appEntry{f, nil})
		} else {
			entries = append(entries, g.entry(f, holder, same, depth))
		}
	}
	return entries
}

// nested returns an object for an edge, which names the target if there is one. At depth 0 it is a bare reference.
func (g *appGenerator) nested(via *appField, target *record, depth int) *appInput {
	t := via.target
	switch {
	case t.isUnion && target != nil:
		t = target.typ
	case t.isUnion:
		t = pick(g.Rand, t.members)
	}
	for _, root := range g.roots {
		if target == nil && t.includes(root.typ) && g.chance(30) {
			return &appInput{typ: t, given: root.given[:1], root: root}
		}
	}
	mayHaveValues := depth > 0 && t.members == nil
	if target == nil && mayHaveValues && g.chance(25) {
		return g.newObject(t, via, depth-1)
	}
	if target == nil && !g.chance(4) {
		target = g.prefer(g.world.all(t), g.view.mayRead)
	}
	in := &appInput{typ: t}
	key := t.field("key")
	switch {
	case target == nil && g.chance(50):
		// This is the ID of a deleted node, of a node of another type or of nothing.
		others := slices.DeleteFunc(slices.Clone(g.world.nodes), func(n *record) bool { return t.includes(n.typ) || n.uid == "" })
		in.id = pick(g.Rand, append([]*record{{t, "0xfffffff"}, pick(g.Rand, others)}, g.gone...))
	case target == nil:
		in.given = []appEntry{{key, []any{g.newKey()}}}
	case target.uid != "" && g.chance(40):
		in.id = target
		if mayHaveValues && g.chance(8) {
			in.given = []appEntry{{key, []any{g.newKey()}}}
		}
	default:
		in.given = []appEntry{{key, []any{g.world.value(target, "key")}}}
	}
	if target != nil && mayHaveValues && g.chance(35) {
		in.given = append(in.given, g.patch(t, target, 60, depth-1)...)
	}
	return in
}

// newObject returns an object with the required fields. Now and then its key is taken.
func (g *appGenerator) newObject(t *appType, via *appField, depth int) *appInput {
	in := &appInput{typ: t}
	var key any = g.newKey()
	if taken := g.world.all(t.field("key").owner); len(taken) > 0 && g.chance(8) {
		key = g.world.value(pick(g.Rand, taken), "key")
	} else if via == nil && !t.field("key").isPreset() {
		g.roots = append(g.roots, in)
	}
	optional := g.someFields(t, 2)
	for _, f := range t.fields {
		switch {
		case f.isPreset():
		case f.name == "key":
			in.given = append(in.given, appEntry{f, []any{key}})
		case via != nil && f == via.inverse && g.chance(90):
		case f.required || slices.Contains(optional, f) || f.name == "org":
			in.given = append(in.given, g.entry(f, nil, 0, depth))
		}
	}
	return in
}

// upserted returns an object for a stored node.
func (g *appGenerator) upserted(n *record) *appInput {
	in := &appInput{typ: n.typ}
	optional := g.patch(n.typ, n, 20, 1)
	for _, f := range n.typ.fields {
		switch {
		case f.isPreset() || !f.required:
		case f.name == "key":
			in.given = append(in.given, appEntry{f, []any{g.world.value(n, "key")}})
		default:
			in.given = append(in.given, g.entry(f, n, 80, 1))
		}
	}
	in.given = append(in.given, slices.DeleteFunc(optional, func(e appEntry) bool { return e.field.required })...)
	return in
}

// atomicFields returns some fields, of which each may name what those before it have written.
func (g *appGenerator) atomicFields() (fields []*appMutation) {
	stored := g.world
	defer func() { g.world = stored }()
	var previous *appMutation
	for range 1 + g.IntN(4) {
		previous = g.mutation(previous)
		trial := &appModel{schema: g.schema, caller: g.view.caller, atomic: true}
		trial.run(g.world, []*appMutation{previous})
		// Most faulty fields are left out, or few operations would get to their end.
		if trial.faults == nil {
			g.world, g.view.before = trial.after, trial.after
		} else if fields != nil && g.chance(60) {
			continue
		}
		fields = append(fields, previous)
	}
	return fields
}

// mutation returns a field. It is often about the type of the one before it, if there is one.
func (g *appGenerator) mutation(previous *appMutation) *appMutation {
	types := slices.DeleteFunc(slices.Clone(g.schema.types), func(t *appType) bool { return t.isUnion })
	m := &appMutation{typ: pick(g.Rand, types), expect: -1, deep: g.chance(35)}
	g.roots = nil
	if previous != nil && g.chance(40) {
		m.typ = previous.typ
	}
	subject := g.prefer(g.world.all(m.typ), func(n *record) bool { return g.view.mayRead(n) && g.view.mayUpdate(n) })
	switch roll := g.IntN(100); {
	case roll < 30 && m.typ.members == nil && !m.typ.cannotBeAdded:
		m.action, m.upsert = "add", g.chance(40)
		if m.upsert && subject != nil {
			m.inputs = []*appInput{g.upserted(subject)}
		} else {
			m.inputs = []*appInput{g.newObject(m.typ, nil, 2)}
		}
		if g.chance(20) && !m.typ.field("key").isPreset() {
			m.inputs = append(m.inputs, g.newObject(m.typ, nil, 1))
		}
		return m
	case roll >= 86:
		m.action, m.deep = "delete", false
	default:
		m.action = "update"
		g.fillUpdate(m, subject)
	}
	g.fillFilter(m, subject)
	if g.chance(12) {
		m.expect = pick(g.Rand, []int{0, 1, 1, 1, 2})
	}
	return m
}

func (g *appGenerator) fillUpdate(m *appMutation, subject *record) {
	if g.chance(12) {
		numbers := slices.DeleteFunc(slices.Clone(m.typ.fields), func(f *appField) bool { return !f.isInt })
		m.inc = []appEntry{{pick(g.Rand, numbers), []any{pick(g.Rand, []int{1, 1, 2, -1})}}}
	}
	if g.chance(30) {
		m.remove = g.patch(m.typ, subject, 80, 0)
	}
	if m.inc == nil && m.remove == nil || g.chance(50) {
		m.set = g.patch(m.typ, subject, 15, 2)
	}
	// A field is in both set and remove, to replace what it holds or to take back what was set.
	if m.set != nil && m.remove == nil && g.chance(15) {
		f := m.set[0].field
		m.remove = []appEntry{pick(g.Rand, []appEntry{{f, nil}, g.entry(f, subject, 80, 0), bareEntry(m.set[0])})}
	}
	if key := m.typ.field("key"); !key.isPreset() && subject != nil && g.chance(6) {
		other := pick(g.Rand, g.world.all(key.owner))
		m.set = append(m.set, appEntry{key, []any{pick(g.Rand, []any{g.newKey(), g.world.value(other, "key")})}})
	}
}

// bareEntry returns an entry whose objects only name nodes.
func bareEntry(e appEntry) appEntry {
	if e.field.target == nil || e.values == nil {
		return e
	}
	bare := appEntry{e.field, []any{}}
	for _, value := range e.values {
		switch in := value.(*appInput); {
		case in.id != nil:
			bare.values = append(bare.values, &appInput{typ: in.typ, id: in.id})
		case in.key() != nil:
			bare.values = append(bare.values, &appInput{typ: in.typ, given: []appEntry{{in.typ.field("key"), []any{in.key()}}}})
		default:
			return appEntry{e.field, nil}
		}
	}
	return bare
}

func (g *appGenerator) fillFilter(m *appMutation, subject *record) {
	f := m.typ.field("key")
	switch roll := g.IntN(100); {
	case subject == nil || roll < 4:
		m.filter = object{}
		m.matches = func(*appModel, *record) bool { return true }
		return
	case roll < 35 && subject.uid != "":
		m.filter = object{"id": []any{subject.uid}}
		m.matches = func(_ *appModel, n *record) bool { return n == subject }
		return
	case roll < 55:
		f = pick(g.Rand, slices.DeleteFunc(slices.Clone(m.typ.fields), func(f *appField) bool { return f.target != nil }))
	}
	value := g.scalar(f, "")
	if held := g.world.values(subject, f); held != nil {
		value = held[0]
	}
	m.filter = object{f.name: object{"eq": value}}
	m.matches = func(model *appModel, n *record) bool { return slices.Contains(model.visible(n, f), value) }
}

func (m *appMutation) String() string {
	args := object{}
	switch m.action {
	case "add":
		var inputs []any
		for _, in := range m.inputs {
			inputs = append(inputs, in.object())
		}
		args["input"] = inputs
	case "update":
		input := object{"filter": m.filter}
		for name, given := range map[string][]appEntry{"set": m.set, "remove": m.remove, "inc": m.inc} {
			if given != nil {
				input[name] = (&appInput{given: given}).object()
			}
		}
		args["input"] = input
	case "delete":
		args["filter"] = m.filter
	}
	if m.upsert {
		args["upsert"] = true
	}
	if m.deep {
		args["deep"] = true
	}
	if m.expect >= 0 {
		args["expect"] = object{"eq": m.expect}
	}
	return m.action + m.typ.name + "(" + entries(args) + ") { numUids }"
}

func (in *appInput) object() object {
	o := object{}
	if in.id != nil {
		o["id"] = in.id.uid
	}
	for _, e := range in.given {
		values := slices.Clone(e.values)
		for i, value := range values {
			nested, isObject := value.(*appInput)
			if isObject && e.field.target.isUnion {
				values[i] = object{strings.ToLower(nested.typ.name) + "Ref": nested.object()}
			} else if isObject {
				values[i] = nested.object()
			}
		}
		switch {
		case values == nil:
			o[e.field.name] = nil
		case e.field.isList:
			o[e.field.name] = values
		default:
			o[e.field.name] = values[0]
		}
	}
	return o
}
