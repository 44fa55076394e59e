package localdb

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// folderFormat is the version of a dev folder's layout. Every later release must open it.
const folderFormat = 1

// Folder is the folder in which dev keeps a database. One process at a time may have it open.
type Folder struct {
	Format int `json:"format"`
	// Offset is how far the last run shifted Dgraph's ports.
	Offset int `json:"portOffset"`
	// Loaded holds the SHA-256 of each data file that was loaded, by its name.
	Loaded map[string]string `json:"loaded"`

	path string
	lock *flock.Flock
}

// OpenFolder makes the folder if it is not there.
func OpenFolder(dir string) (*Folder, error) {
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) {
		if err := errors.Join(os.MkdirAll(dir, 0o750), os.WriteFile(filepath.Join(dir, ".gitignore"), []byte("*\n"), 0o600)); err != nil {
			return nil, err
		}
	}
	f := &Folder{Format: folderFormat, Loaded: map[string]string{}, path: filepath.Join(dir, "gql2dql.json"), lock: flock.New(filepath.Join(dir, "gql2dql.lock"))}
	if locked, err := f.lock.TryLock(); err != nil {
		return nil, err
	} else if !locked {
		return nil, fmt.Errorf("another gql2dql dev is using %s; stop it, or pass another --dir", dir)
	}
	text, err := os.ReadFile(f.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return f, nil
	case err == nil && json.Unmarshal(text, f) != nil:
		err = fmt.Errorf("%s is damaged; removing it keeps the data, and has --data loaded again", f.path)
	case err == nil && f.Format > folderFormat:
		err = fmt.Errorf("%s was written by a newer gql2dql (format %d)", dir, f.Format)
	}
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// Save writes the folder's state, whole or not at all.
func (f *Folder) Save() error {
	text, err := json.MarshalIndent(f, "", "  ")
	if err == nil {
		err = os.WriteFile(f.path+".new", append(text, '\n'), 0o600)
	}
	if err != nil {
		return err
	}
	return os.Rename(f.path+".new", f.path)
}

// Close lets another process open the folder.
func (f *Folder) Close() error { return f.lock.Close() }
