package writeplan

import (
	"slices"
	"strings"
	"time"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/plan"
	"github.com/gql2dql/gql2dql/internal/data/write"
)

// previewTime is $now in a preview, which must be repeatable.
var previewTime = time.Unix(0, 0).UTC()

// preview walks a write's steps as the executor does, but prints each request in place of sending it.
type preview struct {
	w       *plan.Write
	storage dql.Schema
	known   *facts.Facts
	// madeUp means that known has uids that stand for what a lookup would find.
	madeUp bool
	// changes is nil until it is computed, and if the write is refused.
	changes  *write.Changes
	refused  bool
	requests []*plan.Fetch
}

// Preview lists the requests of a write's steps. What is written depends on what is
// read, so it goes by the facts that [suppose] makes up, and takes the schema as applied.
func Preview(w *plan.Write, storage dql.Schema) []*plan.Fetch {
	switch w.Steps[0].(type) {
	case plan.Expect, plan.ReadPayload:
		return []*plan.Fetch{{Title: "write", DQL: "# nothing: the filter and the caller's rules let no node through\n"}}
	}
	p := &preview{w: w, storage: storage}
	p.known, p.madeUp = suppose(w)
	p.walk(w.Steps, "")
	return p.requests
}

func (p *preview) walk(steps []plan.Step, prefix string) {
	for _, step := range steps {
		if p.refused {
			return
		}
		switch step := step.(type) {
		case *plan.Guess:
			p.walk(step.Otherwise, p.guess(step))
		case *plan.LookUp:
			p.show(prefix, step.Fetch, "")
		case plan.Expect:
			p.note(prefix, "test expect", "the field fails unless the number of the matched nodes passes")
		case plan.Cascade:
			p.note(prefix, "follow @cascadeDelete", "one request for each level reads the links of its nodes, which are then deleted as the matched ones are")
		case plan.CheckUnique:
			p.checkUnique(prefix)
		case plan.CheckRequired:
			p.checkRequired(prefix)
		case plan.Compute:
			p.compute(prefix)
		case plan.CheckRule:
			p.check(prefix, step.Guard)
		case plan.Apply:
			p.apply(prefix)
		case plan.ReadPayload:
			suffix := ""
			if step.AfterCommit {
				suffix = ", after the commit"
			}
			p.show(prefix, p.w.Payload, suffix)
		}
	}
}

// show adds a request, unless it is nil, with words around its title.
func (p *preview) show(prefix string, fetch *plan.Fetch, suffix string) {
	if fetch != nil {
		titled := *fetch
		titled.Title = prefix + fetch.Title + suffix
		p.requests = append(p.requests, &titled)
	}
}

// note adds a step that sends nothing of its own, or nothing that can be known beforehand.
func (p *preview) note(prefix, title, text string) {
	p.show(prefix, &plan.Fetch{Title: title, DQL: "# " + text + "\n"}, "")
}

func (p *preview) checkUnique(prefix string) {
	for _, changed := range p.changes.Unique {
		p.note(prefix, "check that "+changed.Constraint.String()+" is unique", "one request reads those fields on the changed nodes, and another on the nodes that may agree with them")
	}
}

func (p *preview) checkRequired(prefix string) {
	var shown []*model.Field
	for _, emptied := range p.changes.Emptied {
		if !slices.Contains(shown, emptied.Field) {
			shown = append(shown, emptied.Field)
			p.note(prefix, "check that "+emptied.Field.String()+" has a value, just before the commit", "one request reads it on the nodes that may have lost it")
		}
	}
}

// guess shows the upsert if a server would send one, and returns the prefix for the steps that it stands in for.
func (p *preview) guess(step *plan.Guess) string {
	guessed, question := write.Guess(p.w, step, p.known, previewTime)
	for question != nil {
		p.known.LearnDefinitions(question, p.storage)
		guessed, question = write.Guess(p.w, step, p.known, previewTime)
	}
	if guessed == nil {
		return ""
	}
	p.show("", &plan.Fetch{Title: "write, as one request", DQL: guessed.String()}, "")
	return "only if its condition fails: "
}

func (p *preview) compute(prefix string) {
	for p.changes == nil {
		changes, question, err := write.Compute(p.w, p.known, previewTime)
		if err != nil {
			cause := strings.ReplaceAll(err.Error(), "\n", " ")
			p.show(prefix, &plan.Fetch{Title: "write", DQL: "# refused, unless Dgraph holds other nodes than supposed: " + cause + "\n"}, "")
			p.refused = true
			return
		}
		p.changes = changes
		switch q := question.(type) {
		case *facts.Definitions:
			p.known.LearnDefinitions(q, p.storage)
		case *facts.Verdicts:
			p.show(prefix, p.w.Guards[q.Guard].Fetch, "")
			p.known.LearnVerdicts(q, q.UIDs)
		case *facts.Read:
			p.show(prefix, &plan.Fetch{Title: q.Title, DQL: q.Query.String()}, "")
			_ = q.Learn([]byte("{}")) // An empty reply cannot be malformed.
		}
	}
}

// check also shows the rules of stored nodes that the supposed facts do not call for, since other facts may.
func (p *preview) check(prefix string, guard model.Guard) {
	switch {
	case len(p.changes.Demands[guard]) > 0:
		p.show(prefix, p.w.Guards[guard].Fetch, "")
	case guard.Action == model.Add && guard.Field == nil, guard.Action == model.Read && p.w.Action != model.Delete:
	case p.w.Extended || p.w.Deep:
		p.show(prefix, p.w.Guards[guard].Fetch, ", if the write comes to need it")
	default:
		p.show(prefix, p.w.Guards[guard].Fetch, ", if one is upserted or loses a link")
	}
}

func (p *preview) apply(prefix string) {
	request := &plan.Fetch{Title: "write", DQL: dql.MutationText(p.changes.Delete, p.changes.Set)}
	if p.changes.Empty() {
		request.DQL = "# nothing, unless Dgraph holds other nodes than supposed\n"
	}
	if p.madeUp {
		request.Title += " (uids from 0xf001 stand for nodes that the steps before find)"
	}
	p.show(prefix, request, "")
}
