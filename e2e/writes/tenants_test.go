package writes

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

// play is a mutation by one caller, and what must come of it: data, an error's code, or words of an error that has none.
type play struct {
	caller     claims
	text, want string
}

// scene plays mutations in order. In their text, #name is the ID of the node that an earlier payload showed as {id, name: "name"}.
type scene struct {
	harness.Endpoint
	ids map[string]string
}

var (
	shownNode = regexp.MustCompile(`"id":("0x[0-9a-f]+"),"name":"([^"]+)"`)
	idOf      = regexp.MustCompile(`#\w+`)
)

// newScene applies a schema itself, since Dgraph's /admin would want its directives declared.
func newScene(t testing.TB, sdl string) *scene {
	db.Apply(t, sdl)
	installed = ""
	return &scene{db.Serve(t, sdl, nil), map[string]string{}}
}

// everything returns all that is stored, so that a refused write can be shown to have changed nothing.
func everything(t *testing.T) string {
	return harness.Unordered(t, db.DQL(t, `{ all(func: has(dgraph.type)) { uid expand(_all_) { uid } } }`))
}

func (s *scene) play(t *testing.T, plays ...play) {
	t.Helper()
	for _, p := range plays {
		text := idOf.ReplaceAllStringFunc(operation(p.text), func(name string) string { return s.ids[name[1:]] })
		before := everything(t)
		reply := p.caller.at(t, s.Endpoint).Ask(t, text)
		for _, shown := range shownNode.FindAllStringSubmatch(string(reply.Data), -1) {
			s.ids[shown[2]] = shown[1]
		}
		var got string
		switch {
		case p.want == "" || json.Valid([]byte(p.want)):
			if len(reply.Errors) == 0 && (p.want == "" || harness.Unordered(t, reply.Data) == harness.Unordered(t, []byte(p.want))) {
				continue
			}
		case len(reply.Errors) > 0:
			got = reply.Errors[0].Extensions.Code + " " + string(reply.Errors[0].Extensions.Input) + " " + reply.Messages()
			if strings.Contains(got, p.want) && everything(t) == before {
				continue
			}
		}
		t.Errorf("%v: %s\n got %s %s %s\nwant %s, and nothing written after an error", p.caller, text, reply.Data, got, reply.Messages(), p.want)
	}
}

var (
	acmeAdmin = claims{"ORG": "acme", "USER": "ann", "ROLE": "admin"}
	acmeBob   = claims{"ORG": "acme", "USER": "bob", "ROLE": "member"}
	betaAdmin = claims{"ORG": "beta", "USER": "ann", "ROLE": "admin"}
)

// The schema is the one that the docs call safe to copy.
func TestNoTenantGetsRoundTheSchemaInTheDocs(t *testing.T) {
	page := harness.Read(t, "../../docs/how-to/secure-an-app.md")
	sdl := regexp.MustCompile("interface InOrg[^`]*").FindString(page)
	s := newScene(t, strings.Replace(sdl, "replace this key", signingKey, 1))
	s.play(t,
		play{acmeAdmin, `addMember(input: [{login: "ann", salary: 90}, {login: "bob", salary: 50}]) { member { id name: login } }
			addProject(input: [{key: "web", issues: [{title: "logo", comments: [{text: "anns"}]}]}, {key: "api"}]) {
			project { id name: key issues { id name: title comments { id name: text } } } }`, ""},
		play{betaAdmin, `addProject(input: {key: "ops", issues: [{title: "merger"}]}) { project { id name: key issues { id name: title } } }`, ""},
		play{betaAdmin, `addProject(input: {key: "web"}) { project { org } }`, `{"addProject": {"project": [{"org": "beta"}]}}`},
		play{betaAdmin, `addProject(input: [{key: "new"}, {key: "web"}]) { numUids }`, `DUPLICATE_KEY ["input",1]`},

		// Another tenant's nodes are not there, however they are named.
		play{betaAdmin, `updateProject(input: {filter: {id: [#ops]}, set: {issues: [{id: #logo}]}}) { numUids }`, `NOT_FOUND ["input","set","issues",0]`},
		play{betaAdmin, `addIssue(input: {title: "x", project: {id: #web}}) { numUids }`, `NOT_FOUND`},
		play{betaAdmin, `updateIssue(deep: true, input: {filter: {}, set: {assignee: {id: #bob, salary: 1}}}) { numUids }`, `NOT_FOUND`},
		play{betaAdmin, `updateIssue(input: {filter: {}, remove: {comments: [{id: #anns}]}}) { numUids }`, `NOT_FOUND`},
		play{betaAdmin, `deleteInOrg(filter: {id: [#anns, #bob]}) { numUids }`, `{"deleteInOrg": {"numUids": 0}}`},
		play{acmeBob, `updateIssue(input: {filter: {}, set: {org: "beta"}}) { numUids }`, `has no field "org"`},
		play{claims{"USER": "eve", "ROLE": "admin"}, `addProject(input: {key: "x"}) { numUids }`, `FORBIDDEN`},
		play{claims{"ORG": "", "USER": "eve", "ROLE": "admin"}, `addProject(input: {key: "x"}) { numUids }`, `FORBIDDEN`},

		// A member cannot raise their own pay, or take another's place.
		play{acmeBob, `updateMember(input: {filter: {}, set: {name: "Bob"}}) { numUids }`, `{"updateMember": {"numUids": 1}}`},
		play{acmeBob, `updateMember(input: {filter: {}, set: {salary: 99}}) { numUids }`, `FORBIDDEN ["input","set"]`},
		play{acmeBob, `updateMember(input: {filter: {}, inc: {salary: 1}}) { numUids }`, `FORBIDDEN`},
		play{acmeBob, `updateMember(input: {filter: {}, set: {salary: null}}) { numUids }`, `FORBIDDEN`},
		play{acmeBob, `updateMember(input: {filter: {}, remove: {salary: 50}}) { numUids }`, `FORBIDDEN`},
		play{acmeBob, `updateMember(input: {filter: {}, set: {login: "root"}}) { numUids }`, `FORBIDDEN`},
		play{acmeBob, `updateIssue(deep: true, input: {filter: {}, set: {assignee: {id: #bob, salary: 99}}}) { numUids }`, `FORBIDDEN`},
		play{acmeBob, `updateIssue(deep: true, input: {filter: {}, set: {assignee: {id: #ann, name: "x"}}}) { numUids }`, `FORBIDDEN`},
		play{acmeBob, `updateIssue(input: {filter: {}, set: {assignee: {login: "ghost", salary: 99}}}) { numUids }`, `FORBIDDEN`},
		play{acmeBob, `addIssue(input: {title: "x", project: {key: "mine"}}) { numUids }`, `FORBIDDEN ["input",0,"project"]`},
		// The right guess at a hidden value gets the answer of a wrong one.
		play{acmeBob, `updateIssue(input: {filter: {}, set: {assignee: {id: #ann, salary: 90}}}) { numUids }`, `its salary is not what you can see there; leave that out, or pass deep`},

		// A comment belongs to its author, from whichever side it is reached.
		play{acmeBob, `updateIssue(input: {filter: {}, remove: {comments: [{id: #anns}]}}) { numUids }`, `FORBIDDEN`},
		play{acmeBob, `updateIssue(input: {filter: {}, set: {comments: null}}) { numUids }`, `FORBIDDEN`},
		play{acmeBob, `addIssue(input: {title: "x", project: {id: #web}, comments: [{id: #anns}]}) { numUids }`, `FORBIDDEN`},
		play{acmeBob, `updateIssue(deep: true, input: {filter: {}, set: {comments: [{id: #anns, text: "x"}]}}) { numUids }`, `FORBIDDEN`},
		play{acmeBob, `updateIssue(input: {filter: {}, set: {comments: [{id: #anns, text: "anns"}, {text: "bobs"}]}}) { issue { comments { author } } }`,
			`{"updateIssue": {"issue": [{"comments": [{"author": "ann"}, {"author": "bob"}]}]}}`},

		// Moving an issue needs no right to the project or the assignee, and is an update of the issue from either side.
		play{acmeBob, `updateIssue(input: {filter: {}, set: {assignee: {id: #ann}, project: {id: #api}}}) { issue { editedBy } }`, `{"updateIssue": {"issue": [{"editedBy": "bob"}]}}`},
		play{acmeAdmin, `updateProject(input: {filter: {id: [#web]}, set: {issues: [{id: #logo}]}}) { project { issues { editedBy } } }`,
			`{"updateProject": {"project": [{"issues": [{"editedBy": "ann"}]}]}}`},

		// Nothing is left without what it requires.
		play{acmeBob, `updateIssue(input: {filter: {}, remove: {title: null}}) { numUids }`, `REQUIRED_FIELD`},
		play{acmeBob, `updateIssue(input: {filter: {}, remove: {title: "logo"}}) { numUids }`, `REQUIRED_FIELD`},
		play{acmeAdmin, `updateProject(input: {filter: {}, remove: {issues: null}}) { numUids }`, `REQUIRED_FIELD`},
		play{acmeAdmin, `deleteProject(filter: {id: [#web]}) { numUids }`, `DELETE_RESTRICTED`},
		play{acmeAdmin, `mutation @atomic { a: updateIssue(input: {filter: {}, set: {project: null}}) { numUids } deleteProject(filter: {id: [#web]}) { numUids }
			b: updateIssue(input: {filter: {}, set: {project: {id: #api}}}) { numUids } }`, `{"a": {"numUids": 1}, "deleteProject": {"numUids": 1}, "b": {"numUids": 1}}`},
		play{acmeAdmin, `deleteIssue(filter: {}) { numUids }`, `{"deleteIssue": {"numUids": 3}}`},
		play{betaAdmin, `{ queryIssue { title } }`, `{"queryIssue": [{"title": "merger"}]}`},
	)
}
