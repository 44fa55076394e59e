// Package report words errors and counts for the command line.
package report

import (
	"errors"
	"fmt"
	"strings"

	"github.com/vektah/gqlparser/v2/gqlerror"
)

// Text returns one "file:line:column: message" line for each GraphQL error in
// err, and any other error as it is. File names the text of errors that name none.
func Text(err error, file string) string {
	var list gqlerror.List
	if !errors.As(err, &list) {
		return err.Error()
	}
	lines := make([]string, len(list))
	for i, e := range list {
		place := file
		if named, _ := e.Extensions["file"].(string); named != "" {
			place = named
		}
		if len(e.Locations) > 0 {
			place += fmt.Sprintf(":%d:%d", e.Locations[0].Line, e.Locations[0].Column)
		}
		lines[i] = strings.TrimPrefix(place+": "+e.Message, ": ")
	}
	return strings.Join(lines, "\n")
}

// Counted returns a number with the words that agree with it, as in "1 node has" and "2 nodes have".
func Counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
