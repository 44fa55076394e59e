package bind

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
	"github.com/gql2dql/gql2dql/rewriter/internal/filter"
	"github.com/gql2dql/gql2dql/rewriter/internal/input"
	"github.com/gql2dql/gql2dql/rewriter/internal/operation"
)

// service answers Apollo's _service.
func (b *binder) service(f *Field, m operation.Merged) {
	var members []string
	for _, m := range b.collect("_Service", m.Selections()) {
		text := "_Service"
		if m[0].Name == "sdl" {
			text = b.schema.ServiceSDL[cmp.Or(b.tuning.ServiceView, model.FullView)]
		}
		b.constants += len(text)
		if b.constants > b.tuning.Limits.ReplyBytes {
			b.exceed(m[0].Position, "the size of the reply", b.tuning.Limits.ReplyBytes, "max-reply-bytes")
			return
		}
		b.spend(len(text) * memoryPerByte)
		if b.err != nil {
			return
		}
		quoted, _ := json.Marshal(text) // a string always marshals
		members = append(members, fmt.Sprintf("%q:%s", m[0].Alias, quoted))
	}
	f.Out.Kind, f.Out.JSON = plan.Constant, []byte("{"+strings.Join(members, ",")+"}")
}

// entities binds _entities as one hidden root field for each type, from which the server picks the nodes in order.
func (b *binder) entities(f *Field, m operation.Merged) {
	entities := &plan.Entities{}
	var types []*model.Type
	keys := map[*model.Type][]scalar.Value{}
	for i, item := range b.arguments(m[0]).Get("representations").Items {
		entity := plan.Entity{Representation: item.JSON()}
		t, key, err := b.representation(entity.Representation)
		if err != nil {
			b.failf(item.At, "representations[%d]: %v", i, err)
			return
		}
		entity.Source = slices.Index(types, t)
		if entity.Source < 0 {
			entity.Source, types = len(types), append(types, t)
		}
		if !key.Missing() {
			entity.Key, keys[t] = key.String(), append(keys[t], key)
		}
		entities.Wanted = append(entities.Wanted, entity)
	}
	for i, t := range types {
		source := b.entitySource(t, keys[t], m)
		source.Out.Name = plan.Mark + strconv.Itoa(i) + plan.Mark + m[0].Alias
		entities.Sources, b.hiddenRoots = append(entities.Sources, source.Out.Name), append(b.hiddenRoots, source)
	}
	f.Out.Kind = plan.Represented
	f.Out.Remote = &plan.Remote{Entities: entities}
}

// entityKey returns the field of a type's own @key, or else of an interface's.
func entityKey(t *model.Type) *model.Field {
	for _, keyed := range append([]*model.Type{t}, t.Interfaces...) {
		if keyed.EntityKey != nil {
			return t.ByName[keyed.EntityKey.Name]
		}
	}
	return nil
}

// representation returns a missing key for one that no node can have.
func (b *binder) representation(text []byte) (*model.Type, scalar.Value, error) {
	object, err := input.DecodeObject(text)
	if err != nil {
		return nil, scalar.Value{}, err
	}
	name, _ := object["__typename"].(string)
	t := b.schema.ByName[name]
	if t == nil || entityKey(t) == nil {
		return nil, scalar.Value{}, fmt.Errorf("its __typename must name a type that has a @key, and %.80q is none", name)
	}
	f := entityKey(t)
	var written string
	switch value := object[f.Name].(type) {
	case string:
		written = value
	case json.Number:
		written = string(value)
		if f.Scalar == model.Int || f.Scalar == model.Int64 {
			written = scalar.WholeNumber(written)
		}
	default:
		return nil, scalar.Value{}, fmt.Errorf("it needs the key %s, as a string or a number", f.Name)
	}
	key, err := scalar.Parse(f.Scalar, written)
	if f == t.ID {
		uid, valid := scalar.ParseUID(written)
		if !valid || uid == 0 {
			return t, scalar.Value{}, nil
		}
		key.Text = fmt.Sprintf("%#x", uid)
	}
	return t, key, err
}

func (b *binder) entitySource(t *model.Type, keys []scalar.Value, m operation.Merged) *Field {
	key, at := entityKey(t), m[0].Position
	keyed := &ast.Field{SelectionSet: ast.SelectionSet{b.hiddenField(plan.Mark+plan.EntityKey, key.Def, at)}}
	source := &Field{Out: b.out(m[0], plan.Nodes), Rows: b.selected(t, nil, b.oneOfKeys(key, keys), append(slices.Clip(m), keyed), nil)}
	source.Out.Part = "entities"
	return source
}

func (b *binder) oneOfKeys(f *model.Field, keys []scalar.Value) filter.Node {
	slices.SortFunc(keys, scalar.Compare)
	keys = slices.Compact(keys)
	if len(keys) == 0 {
		return filter.False
	}
	if f == f.Owner.ID {
		uids := make([]uint64, len(keys))
		for i, key := range keys {
			uids[i], _ = scalar.ParseUID(key.Text) // it was printed from one
		}
		return filter.OneOf(uids)
	}
	return filter.Compares(b.tuning.Live(f), scalar.Test{Op: dql.Eq, Values: keys})
}
