package plan

// This file describes the paths that gql2dql follows itself, for fRecursive.

const (
	// LinksKey holds a node's links, in a block of links.
	LinksKey = "to"
	// GoalsKey names the block that lists the nodes at which [Paths] end.
	GoalsKey = "goals"
)

// Paths makes a [Scan] find the nodes from which the links in [RowsKey] lead to a node in [GoalsKey].
// The scan's request also takes the parameters that have a value before it runs.
type Paths struct {
	// OrSelf means that the goals themselves are found too.
	OrSelf bool
}

// Walk says where to find the lists of an fRecursive, for all its parents. The field's [Sort] orders and cuts each list.
type Walk struct {
	// Fetch reads the blocks for the parents in [UIDs]. If it is nil, they are in the reply that has the parents.
	Fetch *Fetch
	// Rows names the block of the rows that any parent reaches.
	Rows string
	// First names the block of the links from the parents, and Later that of the links from there on, if any may be used.
	// Both are empty if there is only one parent, which then reaches every row.
	First, Later string
}
