// Package doctor finds what is wrong with a database for a schema: missing
// indexes, values and vectors that an index has lost, half-written inverse pairs, edges to deleted nodes,
// untyped nodes, and data that the schema does not allow or no longer names.
package doctor

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/record"
	"github.com/gql2dql/gql2dql/internal/data/report"
	"github.com/gql2dql/gql2dql/internal/db/dgraph"
	"github.com/gql2dql/gql2dql/internal/db/migrate"
)

// Checkup is one run of the checks.
type Checkup struct {
	Client *dgraph.Client
	Schema *model.Schema
	Repair bool
	// Out gets the findings, and Progress what is being checked.
	Out, Progress io.Writer

	live dql.Schema
	// hidden has the predicates that the ACL user may not read.
	hidden     []string
	findings   int
	lastReport time.Time
}

// Run returns the number of findings that are left.
func (c *Checkup) Run(ctx context.Context) (int, error) {
	checks := []func(context.Context) error{
		c.access, c.storage, c.indexes, c.vectorIndexes, c.pairs, c.danglingEdges, c.untypedNodes, c.fields, c.keys, c.leftovers,
	}
	for _, check := range checks {
		if err := check(ctx); err != nil {
			return c.findings, err
		}
	}
	return c.findings, nil
}

const maxExamples = 5

func (c *Checkup) finding(examples []string, format string, args ...any) {
	c.findings++
	fmt.Fprintf(c.Out, format+"\n", args...)
	for _, example := range examples {
		fmt.Fprintln(c.Out, "  "+example)
	}
}

// progress says what starts, and returns a counter that reports about once a second.
func (c *Checkup) progress(what string) func(nodes int) {
	fmt.Fprintln(c.Progress, "checking", what)
	total := 0
	c.lastReport = time.Now()
	return func(nodes int) {
		total += nodes
		if time.Since(c.lastReport) > time.Second {
			fmt.Fprintf(c.Progress, "  %s so far\n", report.Counted(total, "node", "nodes"))
			c.lastReport = time.Now()
		}
	}
}

func (c *Checkup) storage(ctx context.Context) error {
	c.progress("predicates, indexes and types")
	live, err := c.Client.Schema(ctx)
	if err != nil {
		return err
	}
	c.live = live
	diff := migrate.Compare(c.readableStorage(), live)
	if len(diff.Missing) > 0 {
		c.finding(diff.Missing, "the DQL schema lacks %s that the GraphQL schema needs; gql2dql apply adds what is missing",
			report.Counted(len(diff.Missing), "thing", "things"))
	}
	if len(diff.Conflicts) > 0 {
		c.finding(diff.Conflicts, "%s stored in another form than the GraphQL schema says",
			report.Counted(len(diff.Conflicts), "predicate is", "predicates are"))
	}
	for _, p := range c.Schema.Storage.Predicates {
		if p.Upsert && c.liveOf(p).NoConflict {
			c.finding(nil, "%s is an @id but has @noconflict: gql2dql keeps its values unique, but Dgraph lets other clients give one to two nodes; alter it to drop @noconflict", p.Name)
		}
	}
	return nil
}

// liveOf returns Dgraph's definition of a predicate, which is empty if it has none.
func (c *Checkup) liveOf(p dql.Predicate) dql.Predicate {
	for _, have := range c.live.Predicates {
		if have.Name == p.Name {
			return have
		}
	}
	return dql.Predicate{}
}

func (c *Checkup) pairs(ctx context.Context) error {
	for _, edge := range PairedEdges(c.Schema) {
		if c.isHidden(edge.Pred) || c.isHidden(edge.Inverse.Pred) {
			continue
		}
		count := c.progress(fmt.Sprintf("%s against %s", edge, edge.Inverse))
		var halves []Half
		if err := Halves(ctx, c.Client, edge, func(nodes int, found []Half) bool {
			count(nodes)
			halves = append(halves, found...)
			return true
		}); err != nil {
			return err
		}
		if len(halves) == 0 {
			continue
		}
		if !c.Repair {
			var examples []string
			for _, half := range halves[:min(len(halves), maxExamples)] {
				examples = append(examples, half.String())
			}
			c.finding(examples, "%s: %s in %s; doctor --repair writes what is missing",
				edge, report.Counted(len(halves), "link lacks its half", "links lack their half"), edge.Inverse)
			continue
		}
		written, conflicts, err := repair(ctx, c.Client, halves)
		fmt.Fprintf(c.Out, "%s: wrote %s\n", edge.Inverse, report.Counted(written, "missing half", "missing halves"))
		if err != nil {
			return err
		}
		if len(conflicts) > 0 {
			c.finding(conflicts, "%s: left alone %s with %s; remove the wrong link of each conflict",
				edge, report.Counted(len(conflicts), "link that conflicts", "links that conflict"), edge.Inverse)
		}
	}
	return nil
}

func (c *Checkup) danglingEdges(ctx context.Context) error {
	id := dql.Field{Source: dql.UID{}}
	for _, t := range c.Schema.Types {
		for _, edge := range t.Fields {
			if edge.Target == nil || !edge.Stored() || edge.Pred.Reverse || edge.Declarer != t || c.isHidden(edge.Pred) {
				continue
			}
			count, links := c.progress("the targets of "+edge.String()), 0
			var examples []string
			if err := eachPage(ctx, c.Client, func(p dql.Page) []dql.Block {
				lost := dql.Field{Alias: "to", Source: edge.Pred, Filter: dql.Not(dql.Has(model.TypePred)), Fields: []dql.Field{id}}
				return []dql.Block{{Name: "nodes", Func: dql.Type(t.Dgraph), Page: p, Fields: []dql.Field{id, lost}}}
			}, func(reply pageReply) bool {
				count(len(reply.Nodes))
				for _, node := range reply.Nodes {
					for _, target := range node.To {
						links++
						if links <= maxExamples {
							examples = append(examples, fmt.Sprintf("%#x to %#x", node.UID, target.UID))
						}
					}
				}
				return true
			}); err != nil {
				return err
			}
			if links > 0 {
				c.finding(examples, "%s: %s; selections show such links, and nested filters do not count them",
					edge, report.Counted(links, "link leads to a deleted or untyped node", "links lead to deleted or untyped nodes"))
			}
		}
	}
	return nil
}

func (c *Checkup) untypedNodes(ctx context.Context) error {
	untyped := map[record.UID]bool{}
	var examples []string
	count := c.progress("for nodes without dgraph.type")
	for _, pred := range c.readableStorage().Predicates {
		if err := eachPage(ctx, c.Client, func(p dql.Page) []dql.Block {
			id := []dql.Field{{Source: dql.UID{}}}
			return []dql.Block{
				{Name: "nodes", Var: "page", Func: dql.Has(dql.Pred{Name: pred.Name}), Page: p, Fields: id},
				{Name: "others", Func: dql.InVars("page"), Filter: dql.Not(dql.Has(model.TypePred)), Fields: id},
			}
		}, func(reply pageReply) bool {
			count(len(reply.Nodes))
			for _, node := range reply.Others {
				if !untyped[node.UID] && len(untyped) < maxExamples {
					examples = append(examples, fmt.Sprintf("%#x has %s", node.UID, pred.Name))
				}
				untyped[node.UID] = true
			}
			return true
		}); err != nil {
			return err
		}
	}
	if len(untyped) > 0 {
		c.finding(examples, "%s the schema's predicates but no dgraph.type; no query returns such nodes, and a nested filter may or may not count them",
			nodesHave(len(untyped)))
	}
	return nil
}

const pageSize = 1000

type pageReply struct{ Nodes, Others record.Nodes }

// eachPage runs blocks for one page of nodes after another, until they end or visit returns false.
func eachPage(ctx context.Context, client *dgraph.Client, blocks func(dql.Page) []dql.Block, visit func(pageReply) bool) error {
	for page := (dql.Page{First: pageSize}); ; {
		var reply pageReply
		if err := client.Read().Decode(ctx, dql.Query{Blocks: blocks(page)}.String(), &reply); err != nil {
			return err
		}
		if !visit(reply) || len(reply.Nodes) < pageSize {
			return nil
		}
		page.After = uint64(reply.Nodes[pageSize-1].UID)
	}
}
