package doctor

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
)

// row is a node with one value for each of the columns that were asked for. A missing value is nil.
type row struct {
	uid    uint64
	values []json.RawMessage
}

// columnOf reads a field's value, or the uid that its edge leads to.
func columnOf(f *model.Field) dql.Field {
	column := dql.Field{Source: f.Pred}
	if f.Target != nil {
		column.Fields = []dql.Field{{Source: dql.UID{}}}
	}
	return column
}

// canRead reports whether a field's values can be read as the schema means them. Where they cannot, another finding says why.
func (c *Checkup) canRead(f *model.Field) bool {
	if !f.Stored() || c.isHidden(f.Pred) {
		return false
	}
	live, want := c.liveOf(*f.Storage), f.Storage
	if f.Pred.Reverse && !live.Reverse || f.Pred.Lang != "" && !live.Lang {
		return false
	}
	// A predicate that Dgraph lacks reads as one without values.
	return live.Name == "" || live.Type == want.Type && live.List == want.List
}

// eachRow reads every node of a type, page by page.
func (c *Checkup) eachRow(ctx context.Context, t *model.Type, columns []dql.Field, count func(nodes int), visit func(row)) error {
	for page := (dql.Page{First: pageSize}); ; {
		rows, err := c.readRows(ctx, dql.Block{Func: dql.Type(t.Dgraph), Page: page}, columns)
		if err != nil {
			return err
		}
		count(len(rows))
		for _, r := range rows {
			visit(r)
		}
		if len(rows) < pageSize {
			return nil
		}
		page.After = rows[len(rows)-1].uid
	}
}

// readRows reads some columns of a block's nodes. A column that is named twice is read once.
func (c *Checkup) readRows(ctx context.Context, block dql.Block, columns []dql.Field) ([]row, error) {
	block.Name, block.Fields = "nodes", []dql.Field{{Source: dql.UID{}}}
	aliases := make([]string, len(columns))
	for i, column := range columns {
		first := slices.IndexFunc(columns, func(other dql.Field) bool { return other.Source == column.Source })
		aliases[i] = "v" + strconv.Itoa(first)
		if first == i {
			column.Alias = aliases[i]
			block.Fields = append(block.Fields, column)
		}
	}
	var reply struct{ Nodes []map[string]json.RawMessage }
	if err := c.Client.Read().Decode(ctx, dql.Query{Blocks: []dql.Block{block}}.String(), &reply); err != nil {
		return nil, err
	}
	rows := make([]row, len(reply.Nodes))
	for i, node := range reply.Nodes {
		var uid record.UID
		if err := json.Unmarshal(node["uid"], &uid); err != nil {
			return nil, err
		}
		rows[i] = row{uint64(uid), make([]json.RawMessage, len(columns))}
		for j, alias := range aliases {
			rows[i].values[j] = node[alias]
		}
	}
	return rows, nil
}

// elements returns the values of a list, or else the one value, if there is one.
func elements(value json.RawMessage) []json.RawMessage {
	if value == nil {
		return nil
	}
	var list []json.RawMessage
	if value[0] == '[' && json.Unmarshal(value, &list) == nil {
		return list
	}
	return []json.RawMessage{value}
}
