package dgraph

import (
	"context"
	"regexp"
	"slices"

	"github.com/dgraph-io/dgo/v230/protos/api"
)

// TestedVersion is the Dgraph that the tests run on.
const TestedVersion = "v25.3.8"

// lowestVersion is the oldest Dgraph that is supported. Those before it print floats with six decimals.
const lowestVersion = "v25.0.0"

// tooOld matches the versions before [lowestVersion].
var tooOld = regexp.MustCompile(`^v?(1?[0-9]|2[0-4])\.`)

// Version asks an Alpha for its version.
func (c *Client) Version(ctx context.Context) (tag string, err error) {
	err = c.onAny(ctx, func(a *alpha) error {
		return c.call(ctx, a, func(ctx context.Context) error {
			version, err := router{}.CheckVersion(ctx, &api.Check{})
			tag = version.GetTag()
			return err
		})
	})
	return tag, err
}

// mixesMoments matches v25.3.0 to v25.3.8, and builds that add a suffix to one of them.
var mixesMoments = regexp.MustCompile(`^v?25\.3\.[0-8]($|[^0-9])`)

// MixesMoments reports whether a read may take edges and indexes from a later commit than its values.
// It does if any Alpha has a version with that fault, or if the version cannot be told.
func (c *Client) MixesMoments(ctx context.Context) bool {
	var tags []string
	for _, a := range c.alphas {
		if tag := a.version.Load(); tag != nil {
			tags = append(tags, *tag)
		}
	}
	if len(tags) == 0 {
		tag, _ := c.Version(ctx) // it is empty after an error
		tags = append(tags, tag)
	}
	return slices.ContainsFunc(tags, func(tag string) bool { return tag == "" || mixesMoments.MatchString(tag) })
}

// VersionWarning returns what a user of a version of Dgraph should know, if anything.
func VersionWarning(tag string) string {
	const untested = "; gql2dql is tested only with " + TestedVersion
	const mixed = " can mix two moments in a read that runs during a commit, so a filter may see one and the values the other;" +
		" gql2dql guards @auth rules against that, and it is reported fixed in v25.4.0"
	switch {
	case tag == TestedVersion:
		return "Dgraph " + tag + mixed
	case mixesMoments.MatchString(tag):
		return "Dgraph " + tag + mixed + untested
	case tooOld.MatchString(tag):
		return "Dgraph " + tag + " is older than " + lowestVersion + ", the lowest version that is supported, and rounds floats to six decimals when they are read" + untested
	case tag == "":
		return "Dgraph does not tell its version" + untested
	}
	return "this is Dgraph " + tag + untested
}
