package dgraph

import (
	"strings"
	"testing"
)

func TestOldVersionsAreNotSupported(t *testing.T) {
	for tag, old := range map[string]bool{"v24.1.5": true, "v21.03.2": true, "v1.2.8": true, "v25.0.0": false, "v26.0.0": false, "v100.0.0": false, "dev": false} {
		if got := VersionWarning(tag); strings.Contains(got, "older than v25.0.0") != old {
			t.Errorf("%s: %s", tag, got)
		}
	}
}

func TestVersionWarning(t *testing.T) {
	for tag, want := range map[string]struct{ mixes, untested bool }{
		"v25.3.8": {true, false}, "v25.3.0": {true, true}, "v25.3.8-custom": {true, true},
		"v25.3.9": {false, true}, "v25.3.10": {false, true}, "v25.4.0": {false, true}, "v24.1.5": {false, true}, "dev": {false, true}, "": {false, true},
	} {
		got := VersionWarning(tag)
		if strings.Contains(got, "mix two moments") != want.mixes || strings.Contains(got, "tested only") != want.untested || !strings.Contains(got, tag) {
			t.Errorf("%q: %s", tag, got)
		}
	}
}

func TestOneAlphaIsEnoughToMixMoments(t *testing.T) {
	for tags, want := range map[string]bool{"v25.3.8": true, "v25.4.0": false, "v24.1.5": false, "v25.4.0,v25.3.1": true, "": true} {
		c := &Client{alphas: []*alpha{{}}} // the first has not been reached
		for tag := range strings.SplitSeq(tags, ",") {
			a := &alpha{}
			a.version.Store(&tag)
			c.alphas = append(c.alphas, a)
		}
		if got := c.MixesMoments(t.Context()); got != want {
			t.Errorf("%q: got %t", tags, got)
		}
	}
}
