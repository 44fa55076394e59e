// Package record decodes the small replies that gql2dql asks Dgraph for on its own account.
package record

import (
	"bytes"
	"encoding/json"
	"strconv"
)

// Node is a node. Its request names an edge "to" and a value "key".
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

// UnmarshalJSON takes one object too, as Dgraph gives a to-one edge.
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

// readBare reads nodes that have only a uid. A check of a pair reads one for each link, so it is worth sparing encoding/json.
func (n *Nodes) readBare(text []byte) bool {
	var nodes Nodes
	for rest := bytes.TrimPrefix(text, []byte("[")); len(rest) > 0; {
		var node Node
		tail, opened := bytes.CutPrefix(rest, []byte(`{"uid":"`))
		uid, tail, _ := bytes.Cut(tail, []byte(`"`))
		if !opened || !bytes.HasPrefix(tail, []byte("}")) || node.UID.UnmarshalText(uid) != nil {
			return false
		}
		nodes, rest = append(nodes, node), tail[min(len("},"), len(tail)):]
	}
	*n = nodes
	return true
}
