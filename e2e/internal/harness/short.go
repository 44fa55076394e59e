package harness

import (
	"flag"
	"os"
	"testing"
)

// short reports whether this is a test binary that runs with -short.
func short() bool {
	if !testing.Testing() {
		return false
	}
	// In TestMain, the flags have not been parsed yet.
	if !flag.Parsed() {
		flag.Parse()
	}
	return testing.Short()
}

// SkipPackageIfShort ends the process without running a test under -short.
// It is the first call of a TestMain whose tests all need Dgraph.
func SkipPackageIfShort(m *testing.M) {
	if !short() {
		return
	}
	// The go command caches a result only if m.Run was called, so call it with every test skipped.
	Must(&Process{}, flag.Set("test.skip", ".*"))
	os.Exit(m.Run())
}

// skipIfShort skips a test that is about to start Dgraph under -short.
func skipIfShort(t T) {
	t.Helper()
	if !short() {
		return
	}
	if test, isTest := t.(testing.TB); isTest {
		test.Skip("this test needs Dgraph, which -short does not start")
	}
	t.Fatalf("-short must not start Dgraph: call harness.SkipPackageIfShort first in TestMain")
}
