package scalar

import "testing"

func TestSameNumber(t *testing.T) {
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{"3", "3.0", true}, {"100", "1E+2", true}, {"0.05", "5e-2", true}, {"-0", "0.0", true},
		{"9007199254740992", "9007199254740993", false}, {"1", "-1", false}, {"10", "1", false},
		{"18446744073709551615", "18446744073709551614", false}, {"0.1", "0.10000000000000001", false},
		{"1", "1e99999999999", false},
	} {
		if got := SameNumber(c.a, c.b); got != c.same {
			t.Errorf("SameNumber(%s, %s) = %t", c.a, c.b, got)
		}
	}
}

func TestWholeNumber(t *testing.T) {
	for number, want := range map[string]string{
		"10.0": "10", "-1E+3": "-1000", "30e-1": "3", "-0.0": "0", "0e999": "0", "9007199254740993.0": "9007199254740993",
		"10.5": "10.5", "1e-400": "1e-400", "1e19": "1e19", "1e999999999": "1e999999999", "1e99999999999": "1e99999999999",
	} {
		if got := WholeNumber(number); got != want {
			t.Errorf("WholeNumber(%s) = %s, want %s", number, got, want)
		}
	}
}
