// Package model is what a schema means: its types, how they are stored, and
// what each generated name stands for. gqlschema builds it and nothing changes
// it afterwards. It lives here so that it is no part of the public API.
package model

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/gql2dql/gql2dql/dql"
)

// TypePred is the predicate in which Dgraph keeps a node's type names.
var TypePred = dql.Pred{Name: "dgraph.type"}

// Schema is a checked schema.
type Schema struct {
	API     *ast.Schema
	Types   []*Type // objects, interfaces and unions, in the order written
	ByName  map[string]*Type
	Storage dql.Schema

	Queries, Mutations map[string]*Root

	// HasRules means that the schema has an @auth, an @authAfter or a @fieldAuth.
	HasRules bool
	// HidesFields means that some field has a @fieldAuth(query:).
	HidesFields bool
	// StrictWrites is set by the line "# gql2dql.Writes strict".
	StrictWrites bool
	// ExtendsWrites means that the schema has that line, or one of the directives that Dgraph's endpoint does not enforce.
	ExtendsWrites bool

	Authorization  *Authorization
	AllowedOrigins []string
	// Secrets holds the "# Dgraph.Secret" lines.
	Secrets map[string]string
	// ServiceSDL is what Apollo's _service gives, for each choice of how much to show.
	ServiceSDL map[ServiceView]string
	// HasResolvers means that some type has a field that Dgraph does not answer.
	HasResolvers bool
	HasLambdas   bool

	Warnings []string
	// Faults repeats the warnings that are about something for which Dgraph refuses the schema.
	Faults []string
}

// ServiceView says how much of what gql2dql adds to Dgraph's API a gateway is told of.
type ServiceView string

// The values of --service-sdl.
const (
	FullView    ServiceView = "full"
	FiltersView ServiceView = "filters" // only the added inputs, such as nested filters and orders
	DgraphView  ServiceView = "dgraph"  // nothing that Dgraph lacks
)

// ServiceViews lists them, the default first.
var ServiceViews = []ServiceView{FullView, FiltersView, DgraphView}

// Handle lets a public type carry a Schema without exporting it.
type Handle struct{ schema *Schema }

// Hold wraps s for embedding.
func Hold(s *Schema) Handle { return Handle{s} }

func (h Handle) held() *Schema { return h.schema }

// Of returns the model inside a *gqlschema.Schema.
func Of(holder interface{ held() *Schema }) *Schema { return holder.held() }

// Type is an object type, an interface or a union.
type Type struct {
	Name       string
	Dgraph     string // the name in dgraph.type
	Kind       ast.DefinitionKind
	Remote     bool
	Fields     []*Field
	ByName     map[string]*Field
	Interfaces []*Type
	Objects    []*Type // the object types that a node of this type can be

	ID       *Field
	Keys     []*Field // @id fields
	Password *Field
	// EntityKey is the field that Apollo's @key names.
	EntityKey *Field

	Rules          map[Action]*Rule
	LambdaOnMutate map[Action]bool
	// Unique holds the fields of each @unique that the type itself declares. Those of its interfaces hold too.
	Unique [][]*Field
	// NoAdd and NoUpdate are set by @generate(mutation: {add: false}) and {update: false}.
	NoAdd, NoUpdate bool

	// Filters and Measures explain the generated keys of TFilter and TAggregateResult.
	Filters  map[string]FilterKey
	Measures map[string]Measure
}

// Includes reports whether every node of type other is also a t.
func (t *Type) Includes(other *Type) bool {
	return t == other || slices.Contains(other.Interfaces, t) || t.Kind == ast.Union && slices.Contains(t.Objects, other)
}

// WithInterfaces returns t and then its interfaces, which are the types whose rules apply to a t.
func (t *Type) WithInterfaces() []*Type { return append([]*Type{t}, t.Interfaces...) }

// Scalar is the kind of a field that is not an edge.
type Scalar string

// The scalars, by their GraphQL names.
const (
	ID           Scalar = "ID"
	String       Scalar = "String"
	Int          Scalar = "Int"
	Int64        Scalar = "Int64"
	Float        Scalar = "Float"
	Boolean      Scalar = "Boolean"
	DateTime     Scalar = "DateTime"
	Enum         Scalar = "enum"
	Point        Scalar = "Point"
	Polygon      Scalar = "Polygon"
	MultiPolygon Scalar = "MultiPolygon"
)

// Numeric reports whether the scalar has a sum and an average.
func (s Scalar) Numeric() bool { return s == Int || s == Int64 || s == Float }

// Ordered reports whether rows can be sorted by the scalar.
func (s Scalar) Ordered() bool { return s.Numeric() || s == String || s == DateTime }

// Geo reports whether the scalar is a geometry.
func (s Scalar) Geo() bool { return s == Point || s == Polygon || s == MultiPolygon }

// Field is a field of one type. An inherited field has a copy on each implementation.
type Field struct {
	Name     string
	Owner    *Type
	Declarer *Type // the interface that it comes from, or else Owner
	Def      *ast.FieldDefinition

	Scalar Scalar // empty for an edge
	Target *Type  // nil unless it is an edge
	List   bool

	Pred    dql.Pred
	Storage *dql.Predicate // nil if nothing is stored
	// Exclusive means that a node with the predicate can only be an Owner.
	Exclusive bool

	Search     []string // the indexes that give the field a filter
	Searchable bool
	Key        bool // @id
	SharedKey  bool // @id(interface: true)
	Inverse    *Field
	Embedding  bool
	Metric     string
	Defaults   map[Action]string

	// Rules holds the rules of @fieldAuth. On an inherited field, each is the And of the interface's and the object's.
	Rules map[Action]*Rule
	// Gate is nil unless some rule may hide the field from a read.
	Gate *Gate
	// Presets holds the values of @preset: [Now], or "$NAME" for a claim.
	Presets                       map[Action]string
	CascadeDelete, RestrictDelete bool

	// RemoteName is the key in the reply to a custom query.
	RemoteName string
	// Needs is the directive that keeps the field out of Dgraph, such as "@lambda", or is empty.
	Needs string
	// Resolver is set for @custom(http:) and @lambda.
	Resolver *Resolver
	// Requires lists the fields that Apollo's gateway supplies for it.
	Requires []string
}

// Now is the value of a @default or a @preset that stands for the time of the write.
const Now = "$now"

// Stored reports whether the field has a predicate.
func (f *Field) Stored() bool { return f.Storage != nil }

// SeveralLanguages reports whether the field reads the first value that it finds among several
// languages, as name@de:en does. Such a field can be neither searched nor written.
func (f *Field) SeveralLanguages() bool { return strings.ContainsAny(f.Pred.Lang, ":.") }

// Indexed reports whether the field's predicate has one of the indexes.
func (f *Field) Indexed(names ...string) bool {
	return slices.ContainsFunc(f.Storage.Indexes, func(index dql.Index) bool { return slices.Contains(names, index.Name) })
}

// Equatable reports whether Dgraph's eq is exact on the field. Dgraph answers eq from an
// index if there is one, and an index of words or trigrams misses some strings.
func (f *Field) Equatable() bool {
	return f.Scalar != String && f.Scalar != Enum || len(f.Storage.Indexes) == 0 || f.Indexed("hash", "exact")
}

// String returns Type.field.
func (f *Field) String() string { return f.Owner.Name + "." + f.Name }

// FilterKey is what one key of a TFilter tests.
type FilterKey struct {
	Kind   FilterKind
	Field  *Field
	Member *Type // for OfMember
}

// FilterKind tells the keys of a filter apart.
type FilterKind int

// The kinds of filter key, apart from has, and, or and not.
const (
	ByID FilterKind = iota + 1
	ByValue
	BySome
	ByEvery
	ByNone
	ByAggregate
	ByElements
	ByText
	ByRecursion
	OfMember
)

// Measure is one field of a TAggregateResult. Func is "count", "min", "max", "sum" or "avg".
type Measure struct {
	Func  string
	Field *Field // nil for a count
}

// Count is the measure that counts nodes.
var Count = Measure{Func: "count"}

// Scalar returns the type of the measure's value.
func (m Measure) Scalar() Scalar {
	switch m.Func {
	case "count":
		return Int
	case "avg":
		return Float
	}
	return m.Field.Scalar
}

// Root is a field of Query or Mutation.
type Root struct {
	Kind     RootKind
	Type     *Type
	DQL      string    // for CustomDQL
	Resolver *Resolver // for Remote
}

// RootKind tells root fields apart.
type RootKind int

// The kinds of root field.
const (
	GetRoot RootKind = iota
	QueryRoot
	AggregateRoot
	GroupRoot
	PageRoot
	PasswordRoot
	SimilarByIDRoot
	SimilarByEmbeddingRoot
	CustomDQLRoot
	AddRoot
	UpdateRoot
	DeleteRoot
	RemoteRoot
	ServiceRoot
	EntitiesRoot
)

// DistanceField is the field that similarity queries fill in.
const DistanceField = "vector_distance"

// AmongArgument is the filter of a similarity query that applies before topK.
const AmongArgument = "among"
