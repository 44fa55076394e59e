package plan

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/memory"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Tuning is what the server and the tests tell the rewriter beyond its public options.
type Tuning struct {
	Limits Limits
	Off    Optimisation
	// Database is nil in a dry run, which goes by rules and trusts every pair.
	Database        Database
	NoIntrospection bool
	// ServiceView picks the SDL of _service. Empty is the full one.
	ServiceView model.ServiceView
	// Partial turns a refused query field into a null with an error, and plans the others.
	Partial bool
	// Loading plans the mutations of a data file. No access rule applies to them, and they
	// share one transaction, in which each must see the writes before it.
	Loading bool
	// HiddenWrites lets a write reach a node that its own rule permits and the query rule hides.
	HiddenWrites bool
	// Account is charged for the plan that is being made. It is nil where memory is not counted.
	Account *memory.Account
}

// MixesMoments is that of the Database. A dry run has none, and so plans for a Dgraph without that fault.
func (t *Tuning) MixesMoments() bool { return t.Database != nil && t.Database.MixesMoments() }

// Live returns the field with the indexes that the database has, which decide what Dgraph gets right.
func (t *Tuning) Live(f *model.Field) *model.Field {
	if t.Database == nil || !f.Stored() {
		return f
	}
	indexes, known := t.Database.Indexes(f.Pred.Name)
	sameName := func(a, b dql.Index) bool { return a.Name == b.Name }
	if !known || slices.EqualFunc(indexes, f.Storage.Indexes, sameName) {
		return f
	}
	live, storage := *f, *f.Storage
	live.Storage, storage.Indexes = &storage, indexes
	return &live
}

// Tunable lets a public type carry a Tuning without exporting it.
type Tunable struct{ tuning *Tuning }

func (t *Tunable) tunable() *Tunable { return t }

type tunable interface{ tunable() *Tunable }

// Tune stores t in a *rewriter.Options.
func Tune(options tunable, t Tuning) { options.tunable().tuning = &t }

// TuningOf returns what [Tune] stored, or the defaults.
func TuningOf(options tunable) Tuning {
	if t := options.tunable().tuning; t != nil {
		return *t
	}
	return Tuning{Limits: DefaultLimits}
}

// Chargeable lets a public type carry an account without exporting it.
type Chargeable struct{ account *memory.Account }

func (c *Chargeable) chargeable() *Chargeable { return c }

type chargeable interface{ chargeable() *Chargeable }

// Charge makes a copy of a *rewriter.Rewriter take the memory of its plans from an account.
func Charge(rewriter chargeable, account *memory.Account) { rewriter.chargeable().account = account }

// AccountOf returns what [Charge] stored, or nil.
func AccountOf(rewriter chargeable) *memory.Account { return rewriter.chargeable().account }

// Limits bound the work of one operation.
type Limits struct {
	Tokens, Depth, FilterDepth, NestedFilters, Fields int
	// Rows bounds what is sorted or grouped in memory.
	Rows       int
	ReplyBytes int
	// RemoteCalls bounds the calls to other services that are open at once.
	RemoteCalls int
	// QueryBytes bounds the DQL of an operation, and WriteBytes the triples of a transaction.
	QueryBytes, WriteBytes int
	// PatternSize bounds an operation's regular expressions.
	PatternSize int
	// Repeats bounds how often an operation reads one list or edge.
	Repeats int
}

// DefaultLimits lie well above real use.
var DefaultLimits = Limits{
	Tokens: 500_000, Depth: 50, FilterDepth: 200, NestedFilters: 500, Fields: 5_000,
	Rows: 1_000_000, ReplyBytes: 256 << 20, RemoteCalls: 64,
	QueryBytes: 16 << 20, WriteBytes: 64 << 20, PatternSize: 4_000, Repeats: 200,
}

// ErrOverLimit is wrapped by each error that [Exceeded] returns.
var ErrOverLimit = errors.New("over the limit")

// Exceeded words the refusal of input past a limit, naming its flag.
func Exceeded(what string, limit int, flag string) error {
	return fmt.Errorf("%s is %w of %d (--%s)", what, ErrOverLimit, limit, flag)
}

// Optimisation is a set of the planner's means. None of them changes an answer.
type Optimisation uint

// The optimisations, each described in a file of the planner that has its name.
const (
	StartFromIndex Optimisation = 1 << iota
	NarrowCandidates
	FuseHops
	ShareBlocks
	CascadeInPlace
	MatchTargets
	DropTypeChecks
	IntersectIndexes
	StopEarly
	UseSamples
	GroupInDgraph
	TrimToTop
	SortInDgraph
	TrustLinks
	StartFromChildren
	SortFromIndex
	SortFromParents
	SkipChildless
	SortFewRows
	GroupFromParents
	SeekCursor
	CheckTypesLast
	OneUpsert
	MatchByTypeIndex
	JoinLevels
	ShareWalks
	StopUnderParents
	SortFromRange
	SortByTotal
	SkipShortTries
	AllOptimisations = 1<<iota - 1
)

var optimisationNames = []string{
	"StartFromIndex", "NarrowCandidates", "FuseHops", "ShareBlocks", "CascadeInPlace", "MatchTargets",
	"DropTypeChecks", "IntersectIndexes", "StopEarly", "UseSamples", "GroupInDgraph", "TrimToTop",
	"SortInDgraph", "TrustLinks", "StartFromChildren", "SortFromIndex", "SortFromParents", "SkipChildless", "SortFewRows", "GroupFromParents",
	"SeekCursor", "CheckTypesLast", "OneUpsert", "MatchByTypeIndex", "JoinLevels", "ShareWalks",
	"StopUnderParents", "SortFromRange", "SortByTotal", "SkipShortTries",
}

// String lists the members' names.
func (o Optimisation) String() string {
	var names []string
	for i, name := range optimisationNames {
		if o&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, ", ")
}

// Database is what a server has learnt of its Dgraph. No method blocks.
type Database interface {
	// Version changes whenever another method's answer may have.
	Version() uint64
	// Sample returns a cached measurement, and asks for one if there is none.
	Sample(Probe) (float64, bool)
	// Marks returns a cached sample of a field's values, and asks for one if there is none.
	Marks(*model.Field) Marks
	// Leaders returns a cached sample of the values that come first in an order by a field, and asks for one if there is none.
	Leaders(f *model.Field, desc bool) []scalar.Value
	// Pair says whether an edge may be read through its @hasInverse field.
	Pair(edge *model.Field) PairState
	// HasReverse reports whether the live schema gives the predicate @reverse, and the login can read that.
	HasReverse(predicate string) bool
	// Indexes returns those of a predicate in the live schema, if it is there.
	Indexes(predicate string) ([]dql.Index, bool)
	// Restricted reports whether the login is one whose ACLs may hide predicates.
	Restricted() bool
	// MixesMoments reports whether a read may take edges and indexes from a later commit than its values.
	MixesMoments() bool
}

// Marks are values of a field in ascending order, with about Stride values from each to the next.
type Marks struct {
	Values []scalar.Value
	Stride float64
}

// MostLeaders is how many values [Database.Leaders] returns, at most.
const MostLeaders = 2048

// PairState is what is known of a @hasInverse pair, from worst to best.
type PairState int

// The states.
const (
	OutOfStep PairState = iota - 1 // no strategy reads it backwards
	Unchecked                      // only the inverse strategy does
	InStep
	Sound // in step, and each link of the edge leads to a node of its type
)

// Probe asks how many nodes a function finds or, with an Edge, how many links each has on average.
type Probe struct {
	Nodes dql.Func
	// Via leads from those nodes to the ones whose links are counted.
	Via  []dql.Pred
	Edge dql.Pred
	// Most, if it is not zero, is the count from which to give up.
	Most int64
}
