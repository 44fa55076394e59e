package record

import (
	"bytes"
	"errors"
	"strconv"
)

// A check of a pair reads a uid for each end of each link, and encoding/json would take a fifth as long as Dgraph does.
// These types therefore scan the text themselves. They suit only blocks that select nothing but uids.

// UIDs is a block whose nodes have only a uid.
type UIDs []UID

// UnmarshalJSON implements json.Unmarshaler.
func (u *UIDs) UnmarshalJSON(text []byte) error {
	*u = make(UIDs, 0, bytes.Count(text, []byte("{")))
	return eachUID(text, func(uid UID, _ int) { *u = append(*u, uid) })
}

// Linked is a node, and the targets of one of its edges.
type Linked struct {
	UID UID
	To  []UID
}

// LinkedNodes is a block that selects the uid, and then one edge with the uid of each target.
type LinkedNodes []Linked

// UnmarshalJSON implements json.Unmarshaler.
func (n *LinkedNodes) UnmarshalJSON(text []byte) error {
	var nodes LinkedNodes
	misplaced := false
	err := eachUID(text, func(uid UID, depth int) {
		switch {
		case depth == 1:
			nodes = append(nodes, Linked{UID: uid})
		case len(nodes) == 0:
			misplaced = true
		default:
			last := &nodes[len(nodes)-1]
			last.To = append(last.To, uid)
		}
	})
	if misplaced {
		return errors.New("a node's edge comes before its uid")
	}
	*n = nodes
	return err
}

// eachUID visits each string that starts with 0x, with the number of the objects that it lies in.
func eachUID(text []byte, visit func(uid UID, depth int)) error {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '{':
			depth++
		case '}':
			depth--
		case '"':
			quoted, _, _ := bytes.Cut(text[i+1:], []byte(`"`))
			i += len(quoted) + 1
			if digits, isUID := bytes.CutPrefix(quoted, []byte("0x")); isUID {
				uid, err := strconv.ParseUint(string(digits), 16, 64)
				if err != nil {
					return err
				}
				visit(UID(uid), depth)
			}
		}
	}
	return nil
}
