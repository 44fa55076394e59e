package writes

import (
	"fmt"
	"slices"
)

// hop is an edge of rules.graphql.
type hop struct {
	name, target string
	list         bool
}

var hops = map[string][]hop{
	"User":  {{"docs", "Doc", true}, {"best", "Doc", false}, {"assets", "Asset", true}, {"items", "Item", true}},
	"Doc":   {{"owner", "User", false}, {"cites", "Doc", true}, {"tags", "Tag", true}},
	"Tag":   {{"docs", "Doc", true}},
	"Asset": {{"holder", "User", false}},
	"Car":   {{"holder", "User", false}},
	"Safe":  {{"holder", "User", false}},
}

func (d *dice) hop(typ string) hop { return hops[typ][d.IntN(len(hops[typ]))] }

func (d *dice) comparison() string {
	return fmt.Sprintf("{%s: %d}", d.pick("eq", "ge", "le", "gt", "lt"), d.IntN(4))
}

// filter leaves out has, which sees hidden nodes as it does in Dgraph.
func (d *dice) filter(typ string, depth int) string {
	switch {
	case typ == "Item":
		return d.pick("{memberTypes: [Doc, Safe]}", "{memberTypes: [Doc, Safe, Tag], docFilter: "+d.filter("Doc", depth)+"}", "{memberTypes: [Tag], tagFilter: "+d.filter("Tag", depth)+"}")
	case depth == 0:
		return d.pick("{n: "+d.comparison()+"}", "{n: "+d.comparison()+"}", "{not: {n: {eq: null}}}", `{not: {k: {eq: "ada"}}}`)
	}
	h := d.hop(typ)
	switch choice := d.IntN(8); {
	case choice == 0:
		return "{not: " + d.filter(typ, depth) + "}"
	case choice == 1:
		return "{" + d.pick("and", "or") + ": [" + d.filter(typ, depth) + ", " + d.filter(typ, depth-1) + "]}"
	case choice == 2:
		return "{" + h.name + ": {}}"
	case choice <= 4 && h.list:
		return "{" + h.name + d.pick("Every", "None") + ": " + d.filter(h.target, depth-1) + "}"
	case choice == 5 && h.list && h.target != "Item":
		return fmt.Sprintf("{%sAggregate: {filter: %s, %s: %s}}", h.name, d.filter(h.target, depth-1), d.pick("count", "nMax", "nSum"), d.comparison())
	}
	return "{" + h.name + ": " + d.filter(h.target, depth-1) + "}"
}

func (d *dice) order(typ string, depth int) string {
	switch h, direction := d.hop(typ), d.pick("asc", "desc"); {
	case depth == 0 || h.target == "Item":
		return "{" + direction + ": n, then: {asc: k}}"
	case h.list:
		return fmt.Sprintf("{%sAggregate: {%s: %s}}", h.name, direction, d.pick("count", "nMin", "nSum"))
	default:
		return "{" + h.name + ": " + d.order(h.target, depth-1) + "}"
	}
}

func (d *dice) listArguments(typ string, depth int) string {
	filter := "filter: " + d.filter(typ, depth)
	if typ == "Item" {
		return d.pick("", "("+filter+")", "(first: 1)")
	}
	return "(" + d.some(filter, "order: "+d.order(typ, depth), fmt.Sprint("first: ", 1+d.IntN(4)), "offset: 1") + ")"
}

func (d *dice) selection(typ string, depth int) string {
	switch {
	case typ == "Item":
		return "{ __typename ... on Doc { k } ... on Safe { id } }"
	case depth == 0:
		return "{ k n }"
	}
	h := d.hop(typ)
	switch {
	case !h.list:
		return "{ k " + h.name + " " + d.selection(h.target, depth-1) + " }"
	case h.target != "Item" && d.IntN(3) == 0:
		return "{ k " + h.name + "Aggregate" + d.pick("", "(filter: "+d.filter(h.target, 1)+")") + " { count nMax nSum } }"
	}
	return "{ k " + h.name + d.listArguments(h.target, 1) + " " + d.selection(h.target, depth-1) + " }"
}

// questions makes random operations. Only the last changes what another would answer.
func (d *dice) questions(count int) []string {
	texts := make([]string, count)
	for i := range texts {
		typ := d.pick("User", "User", "Doc", "Doc", "Doc", "Tag", "Asset", "Safe")
		filter := d.filter(typ, d.IntN(3))
		switch d.IntN(10) {
		case 0:
			texts[i] = "{ aggregate" + typ + "(filter: " + filter + ") { count nMin nSum } }"
		case 1, 2:
			by, key := "{field: n}", "n"
			if j := slices.IndexFunc(hops[typ], func(h hop) bool { return !h.list }); j >= 0 && d.IntN(4) > 0 {
				by, key = "{"+hops[typ][j].name+": {field: n}}", hops[typ][j].name+" { n }"
			}
			texts[i] = fmt.Sprintf("{ group%s(by: [%s]%s) { key { %s } aggregate { count nMax } } }", typ, by, d.pick("", ", filter: "+filter), key)
		case 3:
			texts[i] = "mutation { " + d.pick(
				"updateTag(input: {filter: "+d.filter("Tag", 2)+", set: {mark: 1}}) { numUids tag"+d.listArguments("Tag", 1)+" "+d.selection("Tag", 1),
				"updateCar(input: {filter: "+d.filter("Car", 2)+", set: {seats: 1}}) { numUids car "+d.selection("Car", 2)) + " } }"
		case 4:
			texts[i] = fmt.Sprintf(`{ getDoc(k: "Doc%d") %s query%s @cascade %s }`, d.IntN(14), d.selection("Doc", 2), typ, d.selection(typ, 2))
		case 5, 6:
			texts[i] = "{ query" + typ + d.listArguments(typ, 2) + " " + d.selection(typ, 2) + " }"
		default:
			texts[i] = "{ query" + typ + "(filter: " + d.filter(typ, 1+d.IntN(3)) + ") { k } }"
		}
	}
	return append(texts, "mutation { deleteTag(filter: "+d.filter("Tag", 2)+") { numUids tag "+d.selection("Tag", 1)+" } }")
}
