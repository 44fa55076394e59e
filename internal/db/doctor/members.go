package doctor

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// membersPerPage is large, because Dgraph loads a type's whole index for each page of it.
const membersPerPage = 250_000

// members tells which of a rising sequence of nodes have a type. It holds one page of the type's nodes at a time.
type members struct {
	txn      *dgraph.Txn
	typeName string
	pageSize int64

	// uids is what is left of the page, and lastPage means that no page follows it.
	uids     []record.UID
	lastPage bool
}

// has must be asked about the nodes in the order of their uids.
func (m *members) has(ctx context.Context, uid record.UID) (bool, error) {
	passed, found := slices.BinarySearch(m.uids, uid)
	m.uids = m.uids[passed:]
	if len(m.uids) > 0 || m.lastPage {
		return found, nil
	}
	if err := m.readFrom(ctx, uid); err != nil {
		return false, err
	}
	return len(m.uids) > 0 && m.uids[0] == uid, nil
}

// readFrom reads the page that starts at a node. It asks for less until the reply is small enough.
func (m *members) readFrom(ctx context.Context, first record.UID) error {
	page := dql.Page{First: m.pageSize, After: uint64(first) - 1}
	block := dql.Block{Name: "nodes", Func: dql.Type(m.typeName), Page: page, Fields: []dql.Field{{Source: dql.UID{}}}}
	var reply struct{ Nodes record.UIDs }
	err := m.txn.Decode(ctx, dql.Query{Blocks: []dql.Block{block}}.String(), &reply)
	if errors.Is(err, dgraph.ErrTooLarge) && m.pageSize > 1 {
		m.pageSize = max(m.pageSize/4, 1)
		return m.readFrom(ctx, first)
	}
	if err != nil {
		return fmt.Errorf("listing the nodes of %s: %w", m.typeName, err)
	}
	m.uids, m.lastPage = reply.Nodes, int64(len(reply.Nodes)) < m.pageSize
	return nil
}
