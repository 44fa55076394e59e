// Package record decodes the replies to the small queries that gql2dql makes for its own use, such as lookups.
package record

import (
	"bytes"
	"encoding/json"
	"strconv"
)

// Node is one node of a reply. The query must give an edge the alias "to", and a value the alias "key".
type Node struct {
	UID   UID             `json:"uid"`
	Types []string        `json:"dgraph.type"`
	Key   json.RawMessage `json:"key"`
	To    Nodes           `json:"to"`
}

// UID is a node's id.
type UID uint64

// UnmarshalText reads "0x2a".
func (u *UID) UnmarshalText(text []byte) error {
	n, err := strconv.ParseUint(string(text), 0, 64)
	*u = UID(n)
	return err
}

// Nodes is a block or an edge.
type Nodes []Node

// UnmarshalJSON reads a list, or the single object that Dgraph gives for a to-one edge.
func (n *Nodes) UnmarshalJSON(text []byte) error {
	if n.readBare(text) {
		return nil
	}
	if text[0] == '{' {
		*n = make(Nodes, 1)
		return json.Unmarshal(text, &(*n)[0])
	}
	return json.Unmarshal(text, (*[]Node)(n))
}

// readBare reads nodes that have only a uid, and reports false for any other text. A large
// write reads one such node for each link, so avoiding encoding/json saves much time.
func (n *Nodes) readBare(text []byte) bool {
	var nodes Nodes
	for rest := bytes.TrimPrefix(text, []byte("[")); len(rest) > 0; {
		var node Node
		tail, opened := bytes.CutPrefix(rest, []byte(`{"uid":"`))
		uid, tail, _ := bytes.Cut(tail, []byte(`"`))
		if !opened || !bytes.HasPrefix(tail, []byte("}")) || node.UID.UnmarshalText(uid) != nil {
			return false
		}
		nodes = append(nodes, node)
		rest = tail[min(len("},"), len(tail)):]
	}
	*n = nodes
	return true
}
