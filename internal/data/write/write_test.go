package write

import (
	"math"
	"slices"
	"testing"

	"github.com/gql2dql/gql2dql/dql"
	"github.com/gql2dql/gql2dql/internal/data/facts"
	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// These test the parts that need no schema. The rewriter's tests take whole mutations from their text to their triples.

// teamPair returns Player.team, which holds one node, and its inverse Team.players.
func teamPair() (team, players *model.Field) {
	team = &model.Field{Name: "team", Owner: &model.Type{Name: "Player"}, Pred: dql.Pred{Name: "team"}}
	players = &model.Field{Name: "players", Owner: &model.Type{Name: "Team"}, Pred: dql.Pred{Name: "players"}, List: true}
	team.Inverse, players.Inverse = players, team
	return team, players
}

func TestNetChangesDoNotDependOnTheSpelling(t *testing.T) {
	team, players := teamPair()
	player, old, next := dql.Node{UID: 1}, dql.Node{UID: 2}, dql.Node{UID: 3}
	for name, c := range map[string]struct {
		edits []edit
		// unlinked and linked are the teams that the player leaves and joins.
		unlinked, linked []dql.Node
	}{
		"from the player's side": {[]edit{{kind: Connect, from: player, field: team, to: next}}, []dql.Node{old}, []dql.Node{next}},
		"from the team's side":   {[]edit{{kind: Connect, from: next, field: players, to: player}}, []dql.Node{old}, []dql.Node{next}},
		"with a null that is given last": {
			[]edit{{kind: Connect, from: player, field: team, to: next}, {kind: UnlinkAll, from: player, field: team}}, []dql.Node{old}, []dql.Node{next},
		},
		"set and removed again": {
			[]edit{{kind: Connect, from: player, field: team, to: next}, {kind: Unlink, from: player, field: team, to: next}}, []dql.Node{old}, nil,
		},
		"the link that is there": {[]edit{{kind: UnlinkAll, from: player, field: team}, {kind: Connect, from: old, field: players, to: player}}, nil, nil},
		"a link that is not":     {[]edit{{kind: Unlink, from: next, field: players, to: player}}, nil, nil},
	} {
		known := facts.New()
		known.Links[facts.Slot{Node: player, Pred: team.Pred}] = []dql.Node{old}
		graph := newLinks(known, len(c.edits))
		stored := func(e facts.Edge) []dql.Node { return known.Links[facts.Slot{Node: e.Node, Pred: e.Field.Pred}] }
		if err := graph.play(c.edits, stored); err != nil {
			t.Fatal(err)
		}
		teams := map[EditKind][]dql.Node{}
		changes, _ := graph.netChanges()
		for _, change := range changes {
			other := change.to
			if other == player {
				other = change.from
			}
			teams[change.kind] = slices.Compact(append(teams[change.kind], other))
		}
		if !slices.Equal(teams[Unlink], c.unlinked) || !slices.Equal(teams[Connect], c.linked) {
			t.Errorf("%s: the player leaves %v and joins %v, want %v and %v", name, teams[Unlink], teams[Connect], c.unlinked, c.linked)
		}
	}
}

func TestAddingToANodeClashesOnlyWithEmptyingIt(t *testing.T) {
	node := dql.Node{UID: 7}
	var adding, emptying Locks
	adding.share(node, allKeys)
	emptying.exclude(node, allKeys)
	first, second, all := adding.Keys(1, nil), adding.Keys(2, nil), emptying.Keys(3, nil)
	if len(first) != 1 || slices.Equal(first, second) || !slices.Contains(all, first[0]) || !slices.Contains(all, second[0]) {
		t.Errorf("two additions take %v and %v, and emptying takes %v", first, second, all)
	}
}

func TestSumsThatOverflow(t *testing.T) {
	for _, c := range []struct {
		kind model.Scalar
		a, b int64
		fits bool
	}{
		{model.Int, math.MaxInt32, 0, true},
		{model.Int, math.MaxInt32, 1, false},
		{model.Int, math.MinInt32, -1, false},
		{model.Int64, math.MaxInt32, 1, true},
		{model.Int64, math.MaxInt64, 1, false},
		{model.Int64, math.MinInt64, -1, false},
		{model.Int64, math.MinInt64, math.MaxInt64, true},
	} {
		if _, fits := sum(c.kind, scalar.OfInt(c.a), scalar.OfInt(c.b)); fits != c.fits {
			t.Errorf("%d + %d as an %s: fits is %v", c.a, c.b, c.kind, fits)
		}
	}
	if _, fits := sum(model.Float, scalar.OfFloat(math.MaxFloat64), scalar.OfFloat(math.MaxFloat64)); fits {
		t.Error("an infinite Float fits")
	}
}
