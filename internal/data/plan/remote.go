package plan

import (
	"encoding/json"
	"strconv"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Remote is what is left to do for a root field once Dgraph's part of it is shaped.
//
// That part has keys with a [Mark], which no GraphQL name has, and which never reach the client:
//
//	"#id"     the stored field id, fetched for a template
//	"bio#2"   the place of the key bio, which Calls[2] answers
//	"#0#all"  at the root, the nodes of the first type that the _entities under the key all asks for
type Remote struct {
	// Schema has the secrets, and names the header of the caller's token.
	Schema *model.Schema
	// Call is set if a service answers the root field itself.
	Call *Call
	// Calls answer the fields below it, and Outline leads to them.
	Calls    []*Call
	Outline  *Outline
	Entities *Entities
	Webhook  *Webhook
}

// Mark is in each key that is only for the server.
const Mark = "#"

// Outline is a field of the reply. Below has the keys that have work left, or lead to some.
type Outline struct {
	Type  *ast.Type
	At    *ast.Position
	Below map[string]*Outline
}

// Call is one field that a service answers.
type Call struct {
	// Name is Type.field, by which a lambda server knows it.
	Name string
	// Resolver is nil for an @external field, which is null here.
	Resolver *model.Resolver
	// Arguments is a root field's, as a JSON object.
	Arguments json.RawMessage
	// Inputs are the parent's fields that it reads. Those in Requires come from the entity's representation, if there is one.
	Inputs   []*model.Field
	Requires []string
	// Operation is the text for a GraphQL service.
	Operation string
	Result    Reading
}

// Reading says how to read a value of a service's JSON as a field.
type Reading struct {
	// Name is the key in the reply, and Key that in the service's object.
	Name, Key string
	Type      *ast.Type
	At        *ast.Position
	// Typename is the value of a __typename.
	Typename string
	Enum     *ast.Definition
	// Cases has the selection for each type that an object may have, and is empty for a scalar.
	// The last serves an object that names none of the others.
	Cases []Case
}

// Case is the selection on one type.
type Case struct {
	Typename, DgraphType string
	Fields               []Reading
}

// Entities is the answer to _entities, in the order of its representations.
type Entities struct {
	// Sources are the root keys that hold the nodes, one for each type.
	Sources []string
	Wanted  []Entity
}

// EntityKey is the key under which each node of an [Entities] has its @key value.
const EntityKey = Mark + Mark

// Entity is one representation.
type Entity struct {
	Source int
	// Key is the text of its @key value as Dgraph gives it. If no node can have it, it is empty.
	Key            string
	Representation json.RawMessage
}

// Webhook is the @lambdaOnMutate event that follows a mutation's commit.
type Webhook struct {
	Type   string
	Action model.Action
	// Input is the mutation's input argument, as JSON.
	Input json.RawMessage
}

// Placeholder returns the key that keeps the place of a field until the call of that index answers it.
func Placeholder(name string, call int) string { return name + Mark + strconv.Itoa(call) }

// All lists the calls to services. A nil Remote has none.
func (r *Remote) All() (calls []*Call) {
	if r == nil {
		return nil
	}
	for _, call := range append([]*Call{r.Call}, r.Calls...) {
		if call != nil && call.Resolver != nil {
			calls = append(calls, call)
		}
	}
	return calls
}

// Weight roughly measures the memory that it holds.
func (r *Remote) Weight() (bytes int) {
	for _, call := range r.All() {
		bytes += len(call.Arguments) + len(call.Operation) + call.Result.weight()
	}
	if r != nil && r.Entities != nil {
		for _, entity := range r.Entities.Wanted {
			bytes += 64 + len(entity.Representation)
		}
	}
	return bytes
}

func (r *Reading) weight() int {
	bytes := 128
	for _, c := range r.Cases {
		for i := range c.Fields {
			bytes += c.Fields[i].weight()
		}
	}
	return bytes
}
