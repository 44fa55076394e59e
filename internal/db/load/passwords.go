package load

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"

	"github.com/dgraph-io/dgo/v230/protos/api"
)

// An export holds each password as its bcrypt hash. RDF marks that with a type, but JSON cannot,
// and Dgraph would hash the hash. So the hashes leave their JSON records, and are sent beside them with that type.

var bcryptHash = regexp.MustCompile(`^\$2[abxy]?\$\d\d\$[./A-Za-z0-9]{53}$`)

// hashedPassword is a password of the node with a name.
type hashedPassword struct{ node, predicate, hash string }

// takeHashes moves the hashed passwords of JSON records out of their text.
func (f *File) takeHashes() {
	isPassword := map[string]bool{}
	for _, p := range f.schema.Storage.Predicates {
		if p.Type == "password" {
			isPassword[p.Name] = true
		}
	}
	if f.syntax != jsonSyntax || len(isPassword) == 0 {
		return
	}
	for i := range f.records {
		r := &f.records[i]
		decoder := json.NewDecoder(bytes.NewReader(r.text))
		decoder.UseNumber()
		var root any
		_ = decoder.Decode(&root) // it is a valid object
		r.takeHashes(root, isPassword)
		if len(r.hashes) > 0 {
			r.text, _ = json.Marshal(root) // it was just decoded
		}
	}
}

func (r *record) takeHashes(value any, isPassword map[string]bool) {
	for _, item := range listed(value) {
		node, _ := item.(map[string]any)
		for key, member := range node {
			text, _ := member.(string)
			if !isPassword[key] || !bcryptHash.MatchString(text) {
				r.takeHashes(member, isPassword)
				continue
			}
			if node["uid"] == nil || node["uid"] == "" {
				// The control character keeps the name apart from the file's own.
				node["uid"] = fmt.Sprintf("\x02%d.%d", r.offset, len(r.hashes))
			}
			r.hashes = append(r.hashes, hashedPassword{fmt.Sprint(node["uid"]), key, text})
			delete(node, key)
		}
	}
}

// hashQuads returns the triples that store some records' hashes as they are.
func hashQuads(records []record, rename func(string) string) []*api.NQuad {
	var quads []*api.NQuad
	for _, r := range records {
		for _, h := range r.hashes {
			value := &api.Value{Val: &api.Value_PasswordVal{PasswordVal: h.hash}}
			quads = append(quads, &api.NQuad{Subject: rename(h.node), Predicate: h.predicate, ObjectValue: value})
		}
	}
	return quads
}
