package writes

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/dgraph-io/dgo/v230/protos/api"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
)

// These benchmarks take turns between a mutation and the DQL transaction that an expert would write for it, and report the ratio.
// The mutation goes over HTTP to a server in this process, and the DQL straight to Dgraph.

const till = `
type Product { sku: String! @id  stock: Int @search  lines: [Line] @hasInverse(field: product) }
type Purchase { id: ID!  buyer: String  lines: [Line] @hasInverse(field: purchase) }
type Line { id: ID!  qty: Int  purchase: Purchase  product: Product }
type Folder { id: ID!  top: Boolean @search  name: String  parent: Folder  children: [Folder] @hasInverse(field: parent) @cascadeDelete }`

// timeBoth times each way after its own call of prepare.
func timeBoth(b *testing.B, prepare, ours func(), byHand func(*dgraph.Txn) error) {
	ways := []func(){ours, func() { harness.Must(b, db.Client.Write(b.Context(), byHand)) }}
	var took [2]time.Duration
	for b.Loop() {
		for i, way := range ways {
			prepare()
			start := time.Now()
			way()
			took[i] += time.Since(start)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(took[0].Seconds()*1000/float64(b.N), "ms/mutation")
	b.ReportMetric(float64(took[0])/float64(took[1]), "x-by-hand")
}

func BenchmarkCheckout(b *testing.B) {
	e := newScene(b, till).Endpoint
	e.Data(b, operation(`addProduct(input: {sku: "pen", stock: 1000000}) { numUids }`))
	timeBoth(b, func() {}, func() {
		e.Data(b, `mutation @atomic {
			updateProduct(input: {filter: {sku: {eq: "pen"}, stock: {ge: 2}}, inc: {stock: -2}}, expect: {eq: 1}) { numUids }
			addPurchase(input: {buyer: "cy", lines: [{qty: 2, product: {sku: "pen"}}]}) { purchase { id } } }`)
	}, func(txn *dgraph.Txn) error {
		var found struct {
			Q []struct {
				UID   string
				Stock int
			}
		}
		const match = `{ q(func: eq(Product.sku, "pen")) @filter(ge(Product.stock, 2) AND type(Product)) { uid stock: Product.stock } }`
		if err := txn.Decode(b.Context(), match, &found); err != nil {
			return err
		}
		_, err := txn.Send(b.Context(), &api.Mutation{SetNquads: fmt.Appendf(nil, `<%s> <Product.stock> "%d" .
			_:p <dgraph.type> "Purchase" .
			_:p <Purchase.buyer> "cy" .
			_:p <Purchase.lines> _:l .
			_:l <dgraph.type> "Line" .
			_:l <Line.qty> "2" .
			_:l <Line.purchase> _:p .
			_:l <Line.product> <%[1]s> .
			<%[1]s> <Product.lines> _:l .`, found.Q[0].UID, found.Q[0].Stock-2)})
		return err
	})
}

// BenchmarkCascade deletes a tree in which each folder has ten children.
func BenchmarkCascade(b *testing.B) {
	for _, depth := range []int{3, 4} {
		tree, nodes := `{name: "f"}`, 1
		for range depth {
			tree, nodes = `{name: "f", children: `+each(10, tree)+`}`, 1+10*nodes
		}
		b.Run(fmt.Sprint(nodes), func(b *testing.B) {
			e := newScene(b, till).Endpoint
			timeBoth(b, func() {
				db.DropData(b)
				e.Data(b, operation(`addFolder(input: `+strings.Replace(tree, "{", "{top: true, ", 1)+`) { numUids }`))
			}, func() {
				expect(b, e, `deleteFolder(filter: {top: true}) { numUids }`, fmt.Sprintf(`{"deleteFolder": {"numUids": %d}}`, nodes))
			}, func(txn *dgraph.Txn) error {
				var found struct{ Q []json.RawMessage }
				const below = `{ top as var(func: eq(Folder.top, true)) @recurse { below as Folder.children } q(func: uid(top, below)) { uid } }`
				if err := txn.Decode(b.Context(), below, &found); err != nil || len(found.Q) != nodes {
					return fmt.Errorf("found %d folders: %w", len(found.Q), err)
				}
				uids, _ := json.Marshal(found.Q) // They were just decoded.
				_, err := txn.Send(b.Context(), &api.Mutation{DeleteJson: uids})
				return err
			})
		})
	}
}
