package dgraph

import "testing"

func TestOnlyATimestampThatIsNoKnownStartMovesTheStamp(t *testing.T) {
	var c clock
	// 14 may be a commit's. The late 12 must not hide that, and 3 is from another database.
	for _, step := range []struct{ start, stamp uint64 }{{10, 10}, {10, 10}, {11, 10}, {12, 10}, {13, 10}, {15, 15}, {12, 12}, {15, 15}, {3, 3}} {
		if got := c.noteStart(step.start); got != step.stamp {
			t.Errorf("at %d the stamp is %d, want %d", step.start, got, step.stamp)
		}
	}
}
