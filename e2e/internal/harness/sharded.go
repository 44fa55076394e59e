package harness

import (
	"context"
	"encoding/json"
	"net/url"
	"strconv"
	"strings"

	"github.com/gql2dql/gql2dql/internal/db/localdb"
)

// StartSharded starts two groups. Alphas 0 to 2 are the replicas of group 1. Alpha 3 is group 2, which
// joins after the schema is installed, and so has never heard of its types. The predicates are moved to it.
func StartSharded(t T, sdl string, moved ...string) *DB {
	t.Helper()
	db := Start(t, localdb.Options{Alphas: 3})
	db.Install(t, sdl)
	db.Join(t, 1)
	db.Move(t, 2, moved...)
	return db
}

// Join starts more Alphas, which form a new group or fill the last one.
func (db *DB) Join(t T, alphas int) {
	t.Helper()
	Must(t, db.Cluster.Join(context.Background(), alphas))
	db.connect(t)
}

// Via returns the DB as a client sees it that knows only these Alphas.
func (db *DB) Via(t T, alphas ...*localdb.Node) *DB {
	t.Helper()
	view := db.view(t, func(c *localdb.Cluster) { c.Alphas = alphas })
	view.BuiltIn.URL = "http://" + alphas[0].HTTP
	return view
}

// Group is what Zero knows of a group.
type Group struct {
	Members map[string]struct {
		Addr   string
		Leader bool
	}
	// Tablets has a key for each predicate: its namespace, "-" and its name.
	Tablets map[string]struct{}
}

func (db *DB) zero() Endpoint { return Endpoint{URL: "http://" + db.Zero.HTTP} }

// Groups asks Zero for the groups, by their numbers.
func (db *DB) Groups(t T) map[int]Group {
	t.Helper()
	var state struct{ Groups map[int]Group }
	_, text := db.zero().Get(t, "/state")
	Must(t, json.Unmarshal([]byte(text), &state))
	return state.Groups
}

// Leader returns the Alpha that Zero takes for a group's leader.
func (db *DB) Leader(t T, group int) (leader *localdb.Node) {
	t.Helper()
	Eventually(t, "a leader", func() bool {
		for _, member := range db.Groups(t)[group].Members {
			for _, alpha := range db.Alphas {
				if member.Leader && member.Addr == alpha.Peer {
					leader = alpha
				}
			}
		}
		return leader != nil
	})
	return leader
}

// Move moves predicates to a group, and returns when they are there.
func (db *DB) Move(t T, group int, predicates ...string) {
	t.Helper()
	for _, predicate := range predicates {
		Eventually(t, predicate+" to move", func() bool {
			if _, there := db.Groups(t)[group].Tablets["0-"+predicate]; there {
				return true
			}
			_, answer := db.zero().Get(t, "/moveTablet?group="+strconv.Itoa(group)+"&tablet="+url.QueryEscape(predicate))
			return strings.Contains(answer, "moved from group")
		})
	}
}
