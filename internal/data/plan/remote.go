package plan

import (
	"encoding/json"
	"slices"

	"github.com/gql2dql/gql2dql/internal/data/model"
)

// Remote is the work of one root field that involves other services.
type Remote struct {
	// Schema has the secrets, and names the header of the caller's token.
	Schema *model.Schema
	// Call is set if a service answers the root field itself.
	Call *Call
	// Calls answer the fields below it.
	Calls    []*Call
	Entities *Entities
	Webhook  *Webhook
}

// Mark starts the name of a field that is fetched only for the server. No GraphQL name has it.
//
//	"#id"     the stored field id, for a call; the planner moves it to [Variant.Inputs], as "id"
//	"#0#all"  at the root, the nodes of the first type that the _entities under the key all asks for
const Mark = "#"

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
}

// Entities is the answer to _entities, in the order of its representations.
type Entities struct {
	// Sources are the root keys that hold the nodes, one for each type.
	Sources []string
	Wanted  []Entity
}

// EntityKey names the input in which each node of an [Entities] has its @key value.
const EntityKey = "@key"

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
		bytes += len(call.Arguments) + len(call.Operation)
	}
	if r != nil && r.Entities != nil {
		for _, entity := range r.Entities.Wanted {
			bytes += 64 + len(entity.Representation)
		}
	}
	return bytes
}

// AccessTokenHeader holds a caller's login to Dgraph, which a lambda server is sent.
const AccessTokenHeader = "X-Dgraph-AccessToken"

// PassedHeaders names those of the caller's headers that the plan's calls pass on, besides its token's.
func (p *Plan) PassedHeaders() []string {
	var names []string
	for i := range p.Fields {
		for _, call := range p.Fields[i].Remote.All() {
			if call.Resolver.Lambda {
				names = append(names, AccessTokenHeader)
			}
			for _, h := range call.Resolver.ForwardHeaders {
				names = append(names, h.From)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
