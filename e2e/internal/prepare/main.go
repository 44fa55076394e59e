// Command prepare builds the programs that the tests run: Dgraph and gql2dql. The tests would build
// them too, but the packages that wait for that would spend their time limit on it.
package main

import (
	"sync"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func main() {
	var p harness.Process
	// Side by side, one compiles while the other waits for its modules.
	var builds sync.WaitGroup
	builds.Go(func() { harness.DgraphBinary(&p) })
	builds.Go(func() { harness.Build(&p) })
	builds.Wait()
}
