package property

import "slices"

// declaredColors is the enum Color as the schema declares it, which is not the order of its text.
var declaredColors = []any{enum("RED"), enum("GREEN"), enum("BLUE")}

// sortKey returns a value of TOrderable. It favours those that Dgraph itself cannot sort by.
func (g generator) sortKey(typ string) enum {
	added := g.field(typ, func(f *field) bool { return isSingle(f) && !f.domain.ordered })
	switch roll := g.IntN(100); {
	case roll < 12:
		return "id"
	case roll < 30 && added != nil:
		return enum(added.name)
	}
	return enum(g.field(typ, isMeasurable).name)
}

// sortValue returns what a node is sorted by under a value of TOrderable. The node is nil where a path has ended early.
func sortValue(n *node, typ, name string) any {
	if n == nil {
		return nil
	}
	if name == "id" {
		return int64(n.uid)
	}
	value := valueOf(n, fieldOf(typ, name))
	if rank := slices.Index(declaredColors, value); rank >= 0 {
		return int64(rank)
	}
	return value
}
