package write

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Held is a value that a node holds: an element of a list, or a text in one language.
type Held struct {
	Scalar scalar.Value
	Value  dql.Value
	Lang   string
	facets []dql.Facet
}

func (h Held) triple(s slot) dql.Triple {
	return dql.Triple{Subject: s.node, Pred: s.pred, Object: dql.Faceted(h.Value, h.Lang, h.facets)}
}

// Row is a node in the reply to [HeldFields].
type Row map[string]json.RawMessage

const heldKey = "v"

// HeldFields reads all that a node holds for a list or a text in several languages.
func HeldFields(p dql.Predicate) []dql.Field {
	return []dql.Field{{Source: dql.UID{}}, {Alias: heldKey, Source: dql.WithFacets{Pred: dql.Pred{Name: p.Name}, AllLanguages: p.Lang}}}
}

// Held returns a row's node and its values. It leaves out the facets of languages, which Dgraph reports under one key.
func (r Row) Held(p dql.Predicate) (uid uint64, held []Held, err error) {
	var id record.UID
	if err := json.Unmarshal(r["uid"], &id); err != nil {
		return 0, nil, err
	}
	add := func(text json.RawMessage, lang string, facets []dql.Facet) error {
		v, err := parseHeld(p.Type, text)
		if held = append(held, Held{v, v.DQL(), lang, facets}); err != nil {
			return fmt.Errorf("reading %s of %#x: %w", p.Name, uint64(id), err)
		}
		return nil
	}
	if p.Lang {
		for _, key := range slices.Sorted(maps.Keys(r)) {
			if lang, tagged := strings.CutPrefix(key, heldKey+"@"); key == heldKey {
				err = add(r[key], "", nil)
			} else if tagged {
				err = add(r[key], lang, nil)
			}
			if err != nil {
				return 0, nil, err
			}
		}
		return uint64(id), held, nil
	}
	var values []json.RawMessage
	if text := r[heldKey]; text != nil {
		if err := json.Unmarshal(text, &values); err != nil {
			return 0, nil, err
		}
	}
	// A list's facets come as one object for each key, by the position of the value.
	facets := map[string][]dql.Facet{}
	for key, text := range r.facets(heldKey) {
		var byPosition map[string]json.RawMessage
		if err := json.Unmarshal(text, &byPosition); err != nil {
			return 0, nil, err
		}
		for position, value := range byPosition {
			facets[position] = append(facets[position], parseFacet(key, value))
		}
	}
	for i, text := range values {
		if err := add(text, "", facets[strconv.Itoa(i)]); err != nil {
			return 0, nil, err
		}
	}
	return uint64(id), held, nil
}

func (r Row) facets(alias string) map[string]json.RawMessage {
	facets := map[string]json.RawMessage{}
	for key, text := range r {
		if name, isFacet := strings.CutPrefix(key, alias+"|"); isFacet {
			facets[name] = text
		}
	}
	return facets
}

var heldScalars = map[string]model.Scalar{
	"string": model.String, "default": model.String, "int": model.Int64, "float": model.Float, "bool": model.Boolean, "datetime": model.DateTime,
}

func parseHeld(dqlType string, value json.RawMessage) (scalar.Value, error) {
	kind, known := heldScalars[dqlType]
	if !known {
		return scalar.Value{}, fmt.Errorf("a list of %s is not supported", dqlType)
	}
	text := string(value)
	if value[0] == '"' {
		if err := json.Unmarshal(value, &text); err != nil {
			return scalar.Value{}, err
		}
	}
	return scalar.Parse(kind, text)
}

// parseFacet goes by the look of a value, as Dgraph does with the facets of a JSON mutation.
func parseFacet(key string, value json.RawMessage) dql.Facet {
	for _, dqlType := range []string{"int", "float", "bool"} {
		if v, err := parseHeld(dqlType, value); err == nil && value[0] != '"' {
			return dql.Facet{Key: key, Value: v.DQL()}
		}
	}
	text, _ := parseHeld("string", value) // it is JSON, and any text is a String
	if at, err := time.Parse(time.RFC3339Nano, text.Text); err == nil && at.Format(time.RFC3339Nano) == text.Text {
		return dql.Facet{Key: key, Value: dql.Time(at)}
	}
	return dql.Facet{Key: key, Value: text.DQL()}
}

// readHeld reads the values and facets of some slots, which are sorted by predicate and node.
func readHeld(store Store, slots []slot, live map[string]dql.Predicate) (map[slot][]Held, error) {
	var names []string
	uids := map[string][]uint64{}
	for _, s := range slots {
		names, uids[s.pred.Name] = append(names, s.pred.Name), append(uids[s.pred.Name], s.node.UID)
	}
	names = slices.Compact(names)
	blocks := make([]dql.Block, len(names))
	for i, name := range names {
		blocks[i] = dql.Block{Func: dql.UIDs(uids[name]...), Fields: HeldFields(live[name])}
	}
	replies, err := readRows(store, "read the values that stay, to index them again", blocks)
	if err != nil {
		return nil, err
	}
	held := map[slot][]Held{}
	var faceted []slot
	for i, name := range names {
		for _, row := range replies[i] {
			uid, values, err := row.Held(live[name])
			if err != nil {
				return nil, err
			}
			s := slot{dql.Node{UID: uid}, dql.Pred{Name: name}}
			if held[s] = values; live[name].Lang && len(row.facets(heldKey)) > 0 {
				faceted = append(faceted, s)
			}
		}
	}
	return held, readLanguageFacets(store, faceted, held)
}

// readLanguageFacets reads each language on its own, to learn which of them has which facets.
func readLanguageFacets(store Store, slots []slot, held map[slot][]Held) error {
	if len(slots) == 0 {
		return nil
	}
	alias := func(i int) string { return heldKey + strconv.Itoa(i) }
	blocks := make([]dql.Block, len(slots))
	for i, s := range slots {
		blocks[i].Func = dql.UIDs(s.node.UID)
		for j, h := range held[s] {
			blocks[i].Fields = append(blocks[i].Fields, dql.Field{Alias: alias(j), Source: dql.WithFacets{Pred: dql.Pred{Name: s.pred.Name, Lang: h.Lang}}})
		}
	}
	replies, err := readRows(store, "read their facets", blocks)
	if err != nil {
		return err
	}
	for i, s := range slots {
		for _, row := range replies[i] {
			for j := range held[s] {
				for key, value := range row.facets(alias(j)) {
					held[s][j].facets = append(held[s][j].facets, parseFacet(key, value))
				}
			}
		}
	}
	return nil
}

// readRows names the blocks, and returns the rows of each.
func readRows(store Store, title string, blocks []dql.Block) ([][]Row, error) {
	for i := range blocks {
		blocks[i].Name = "values" + strconv.Itoa(i+1)
	}
	byName, err := decode[[]Row](store, request(title, blocks), nil)
	rows := make([][]Row, len(blocks))
	for i, block := range blocks {
		rows[i] = byName[block.Name]
	}
	return rows, err
}
