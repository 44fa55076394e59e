package golden

import "testing"

func TestBlanksMayFollowAMarker(t *testing.T) {
	c, err := ParseCase("case.txtar", []byte("Title \n-- query.graphql -- \n{ a }\n-- variables.json --\t \r\n{}\n-- want.error --  "))
	if err != nil {
		t.Fatal(err)
	}
	request := c.Request()
	if request.Query != "{ a }\n" || string(request.Variables) != "{}\n" || !c.WantsError() {
		t.Errorf("got the request %q with %q, and wants an error: %t", request.Query, request.Variables, c.WantsError())
	}
}
