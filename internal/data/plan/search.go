package plan

// Search says how to judge the reply to one request of a similarity search. Its candidates are the
// nodes that the search may return. A request either asks the vector index, or measures every candidate.
type Search struct {
	// Asked is how many nodes the request asks the index for. Its reply stands if the
	// index gave that many, and at least Needed of them are candidates.
	Asked, Needed int64
	// Most is set instead if the request measures every candidate. If there are more than that, it measures none.
	Most int64
	// Last means that no other request follows, so that too many candidates are an error.
	Last bool
	// Dimensions is the length of the caller's vector, if the reply has a stored one to compare it with.
	Dimensions int
}

// The blocks that a [Search] reads.
const (
	// ListedKey counts the nodes that the index gave, or else the candidates.
	ListedKey = "search.listed"
	// MeasuredKey counts the candidates that the index gave.
	MeasuredKey = "search.measured"
	// SourceKey counts the nodes whose vector is searched for. Only a search by id has it.
	SourceKey = "search.source"
	// SampleKey holds one stored vector, under [VectorKey].
	SampleKey = "search.sample"
	// VectorKey is the alias of that vector.
	VectorKey = "vector"
)
