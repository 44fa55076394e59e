package doctor

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/data/report"
)

// key is some fields in which no two nodes of a type may agree: an @id, or those of a @unique.
type key struct {
	of     *model.Type
	fields []*model.Field
	// name is how a finding calls the key, and effect says what its clashes do.
	name, directive, effect string
}

func keysOf(t *model.Type) []key {
	var keys []key
	for _, f := range t.Keys {
		// An @id is unique within each object type, and with interface: true within the type that declares it.
		if f.SharedKey && f.Declarer == t || !f.SharedKey && t.Kind == ast.Object {
			keys = append(keys, key{t, []*model.Field{f}, f.String(), "@id", "a lookup by it is ambiguous"})
		}
	}
	for _, fields := range t.Unique {
		names := make([]string, len(fields))
		for i, f := range fields {
			names[i] = f.Name
		}
		name := fmt.Sprintf("%s(%s)", t.Name, strings.Join(names, ", "))
		keys = append(keys, key{t, fields, name, "@unique", "writes to them may be refused"})
	}
	return keys
}

// keys finds the nodes that share a value of an @id or of a @unique.
func (c *Checkup) keys(ctx context.Context) error {
	unreadable := func(f *model.Field) bool { return !c.canRead(f) }
	for _, t := range c.Schema.Types {
		for _, k := range keysOf(t) {
			if slices.ContainsFunc(k.fields, unreadable) {
				continue
			}
			clashes, err := c.clashes(ctx, k)
			if err != nil {
				return fmt.Errorf("checking %s for duplicates: %w", k.name, err)
			}
			if len(clashes) > 0 {
				c.reportClashes(k, clashes)
			}
		}
	}
	return nil
}

// clash is a value of a key, and the nodes that have it.
type clash struct {
	value string
	uids  []uint64
}

func (c *Checkup) reportClashes(k key, clashes []clash) {
	nodes := 0
	var examples []string
	for i, clash := range clashes {
		nodes += len(clash.uids)
		if i >= maxExamples {
			continue
		}
		holders := fmt.Sprintf("%#x and %#x", clash.uids[0], clash.uids[1])
		if more := len(clash.uids) - 2; more > 0 {
			holders = fmt.Sprintf("%#x, %#x and %d more", clash.uids[0], clash.uids[1], more)
		}
		examples = append(examples, fmt.Sprintf("%s have %.200s", holders, clash.value))
	}
	c.finding(examples, "%s: %d nodes share %s of this %s, so %s; change or delete all but one node for each value, or drop the %[4]s",
		k.name, nodes, report.Counted(len(clashes), "duplicate value", "duplicate values"), k.directive, k.effect)
}

// clashes reads the values again of the nodes whose hashes are equal, since two
// values may have one hash, and another client may have moved a value meanwhile.
func (c *Checkup) clashes(ctx context.Context, k key) ([]clash, error) {
	suspects, err := c.withEqualHashes(ctx, k)
	if err != nil {
		return nil, err
	}
	holders := map[string][]uint64{}
	for uids := range slices.Chunk(suspects, pageSize) {
		block := dql.Block{Func: dql.UIDs(slices.Sorted(slices.Values(uids))...), Filter: dql.Type(k.of.Dgraph)}
		rows, err := c.readRows(ctx, block, k.columns())
		if err != nil {
			return nil, err
		}
		for _, r := range rows {
			if value, whole := k.valueOf(r); whole {
				holders[value] = append(holders[value], r.uid)
			}
		}
	}
	var clashes []clash
	for value, uids := range holders {
		if len(uids) > 1 {
			clashes = append(clashes, clash{value, uids})
		}
	}
	slices.SortFunc(clashes, func(a, b clash) int { return cmp.Compare(a.uids[0], b.uids[0]) })
	return clashes, nil
}

// withEqualHashes returns the nodes whose value has the hash of another's, those
// with one hash side by side. It keeps 16 bytes for each node, however long the values are.
func (c *Checkup) withEqualHashes(ctx context.Context, k key) ([]uint64, error) {
	type hashed struct{ hash, uid uint64 }
	var all []hashed
	seed := maphash.MakeSeed()
	err := c.eachRow(ctx, k.of, k.columns(), c.progress(k.name+" for duplicates"), func(r row) {
		if value, whole := k.valueOf(r); whole {
			all = append(all, hashed{maphash.String(seed, value), r.uid})
		}
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(all, func(a, b hashed) int { return cmp.Or(cmp.Compare(a.hash, b.hash), cmp.Compare(a.uid, b.uid)) })
	var uids []uint64
	for i, node := range all {
		if i > 0 && all[i-1].hash == node.hash || i+1 < len(all) && all[i+1].hash == node.hash {
			uids = append(uids, node.uid)
		}
	}
	return uids, nil
}

func (k key) columns() []dql.Field {
	columns := make([]dql.Field, len(k.fields))
	for i, f := range k.fields {
		columns[i] = columnOf(f)
	}
	return columns
}

// valueOf returns a text that is the same for nodes that agree in the key. A node that lacks one of its fields has none.
func (k key) valueOf(r row) (value string, whole bool) {
	parts := make([]string, len(k.fields))
	for i, f := range k.fields {
		if r.values[i] == nil {
			return "", false
		}
		parts[i] = f.Name + ": " + canonical(f, r.values[i])
	}
	return strings.Join(parts, ", "), true
}

// canonical spells equal values alike, such as one instant in two zones.
func canonical(f *model.Field, value json.RawMessage) string {
	var targets record.Nodes
	var at time.Time
	switch {
	case f.Target != nil && json.Unmarshal(value, &targets) == nil && len(targets) == 1:
		return fmt.Sprintf("%#x", targets[0].UID)
	case f.Scalar == model.DateTime && json.Unmarshal(value, &at) == nil:
		return at.UTC().Format(time.RFC3339Nano)
	case f.Scalar == model.Float && string(value) == "-0":
		return "0"
	}
	return string(value)
}
