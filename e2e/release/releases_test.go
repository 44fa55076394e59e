package release

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

const releasesDir = "testdata/released"

// releases pins each folder of releasesDir by a checksum of its files.
// A new release adds a line. Changing a line breaks a promise to users, so never do that to make a test pass.
var releases = []struct{ commit, checksum string }{
	{"9275f9b", "c66bd2c6155a0f0270fad030115e83f2c188d83e8a220ef408c464712473736a"},
	{"6cefd74", "45c599d3352bc02894cfe82852799c28ed23ac0fbac4e24599c87558b0520683"},
}

// checkReleases fails if a file of any release was changed, added or removed.
func checkReleases(folders fs.FS) error {
	for _, release := range releases {
		got, err := checksum(folders, release.commit)
		if err != nil {
			return err
		}
		if got != release.checksum {
			return fmt.Errorf("%s/%s holds what was released, and must not change: restore it from git (its checksum is now %s)",
				releasesDir, release.commit, got)
		}
	}
	return nil
}

// checksum covers the names and contents of the files in and below a folder.
func checksum(folders fs.FS, folder string) (string, error) {
	sum := sha256.New()
	err := fs.WalkDir(folders, folder, func(name string, entry fs.DirEntry, err error) error {
		// File managers leave hidden files, such as .DS_Store.
		if err != nil || entry.IsDir() || strings.HasPrefix(path.Base(name), ".") {
			return err
		}
		content, err := fs.ReadFile(folders, name)
		fmt.Fprintf(sum, "%x  %s\n", sha256.Sum256(content), name)
		return err
	})
	return fmt.Sprintf("%x", sum.Sum(nil)), err
}

func TestEditedReleaseIsRefused(t *testing.T) {
	edits := map[string]func(listing string) error{
		"a line is deleted": func(listing string) error {
			_, rest, _ := strings.Cut(harness.Read(t, listing), "\n")
			return os.WriteFile(listing, []byte(rest), 0o600)
		},
		"a listing is deleted": os.Remove,
		"a listing is renamed": func(listing string) error { return os.Rename(listing, listing+".old") },
		"a release is deleted": func(listing string) error { return os.RemoveAll(filepath.Dir(listing)) },
	}
	for name, edit := range edits {
		dir := t.TempDir()
		harness.Must(t, os.CopyFS(dir, os.DirFS(releasesDir)))
		harness.Must(t, checkReleases(os.DirFS(dir)))
		harness.Must(t, edit(filepath.Join(dir, "6cefd74", "go.txt")))
		if checkReleases(os.DirFS(dir)) == nil {
			t.Errorf("nothing fails when %s", name)
		}
	}
}
