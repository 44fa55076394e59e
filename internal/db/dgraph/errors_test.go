package dgraph

import (
	"errors"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

func TestWhichErrorsPass(t *testing.T) {
	client := openStubs(t, &stub{})
	for message, want := range map[string]struct{ passes, untouched bool }{
		"Tablet isn't being served by this instance":                                       {true, true},
		": rpc error: code = Unknown desc = Tablet isn't being served by this instance":    {true, true},
		`: StartTs: 97 is from before MoveTs: 106 for pred: "0-Counter.name"`:              {true, true},
		": dispatchTaskOverNetwork: while retrieving connection.: Unhealthy connection":    {true, true},
		"429 Too Many Requests. Please throttle your requests":                             {true, true},
		"While proposing: raft proposal dropped":                                           {true, false},
		`strconv.ParseInt: parsing "x: No connection exists": invalid syntax`:              {},
		"could not insert duplicate value [: Temporary error] for predicate [Person.name]": {},
	} {
		err := client.explain(t.Context(), client.alphas[0], status.Error(codes.Unknown, message))
		if errors.As(err, &passing{}) != want.passes || errors.As(err, &untouched{}) != want.untouched {
			t.Errorf("%s: got %#v, want %+v", message, err, want)
		}
	}
}
