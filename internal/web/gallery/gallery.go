// Package gallery keeps the viewfinder's photographs in a folder, and is the only way from a request to a file.
//
// A photograph is the files that share a name: NAME.jpg, and NAME.dng or NAME.1.dng,
// NAME.2.dng and so on. No other kind of file, no link and no subfolder can be reached.
package gallery

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

// thumbnails is the subfolder of the small pictures.
const thumbnails = ".thumbnails"

// Gallery is a folder of photographs. It need not exist until the first is saved.
type Gallery struct {
	dir     string
	writing sync.Mutex
	changes atomic.Int64
}

// Photo lists the files of one photograph.
type Photo struct {
	Name  string `json:"name"`
	Files []File `json:"files"`
}

// File is a JPEG or a DNG.
type File struct {
	Name  string `json:"name"`
	Bytes int64  `json:"bytes"`
}

// New returns the gallery in a folder.
func New(dir string) *Gallery { return &Gallery{dir: dir} }

// Changes counts the photographs saved and deleted, so that a page knows when to list them again.
func (g *Gallery) Changes() int64 { return g.changes.Load() }

var fileName = regexp.MustCompile(`^([^./\\][^/\\]*?)(?:\.jpg|(?:\.\d+)?\.dng)$`)

// photoOf returns the name of the photograph that a file belongs to, or "" if it is none of the gallery's.
func photoOf(file string) string {
	if match := fileName.FindStringSubmatch(file); match != nil {
		return match[1]
	}
	return ""
}

func (g *Gallery) scan() (map[string][]fs.DirEntry, error) {
	entries, err := os.ReadDir(g.dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	photos := make(map[string][]fs.DirEntry)
	for _, entry := range entries {
		if name := photoOf(entry.Name()); name != "" && entry.Type().IsRegular() {
			photos[name] = append(photos[name], entry)
		}
	}
	return photos, err
}

// List returns a page of the photographs, and how many there are in all. Their
// names, which start with the time, put the newest first.
func (g *Gallery) List(skip, most int) (page []Photo, total int, err error) {
	photos, err := g.scan()
	names := slices.Sorted(maps.Keys(photos))
	slices.Reverse(names)
	names = names[min(max(skip, 0), len(names)):]
	page = []Photo{}
	for _, name := range names[:min(most, len(names))] {
		photo := Photo{Name: name, Files: []File{}}
		for _, entry := range photos[name] {
			if info, err := entry.Info(); err == nil {
				photo.Files = append(photo.Files, File{entry.Name(), info.Size()})
			}
		}
		page = append(page, photo)
	}
	return page, len(photos), err
}

// Open opens a file that List names. For any other name the error is fs.ErrNotExist.
func (g *Gallery) Open(file string) (*os.File, error) {
	if photoOf(file) == "" {
		return nil, fs.ErrNotExist
	}
	return g.open(file)
}

// Thumbnail opens a small copy of a JPEG, or the JPEG itself if it came from elsewhere.
func (g *Gallery) Thumbnail(file string) (*os.File, error) {
	if photoOf(file) == "" || !strings.HasSuffix(file, ".jpg") {
		return nil, fs.ErrNotExist
	}
	if small, err := g.open(filepath.Join(thumbnails, file)); err == nil {
		return small, nil
	}
	return g.open(file)
}

// open goes through an os.Root, so that not even a link made at the last moment leads out of the folder.
func (g *Gallery) open(path string) (*os.File, error) {
	root, err := os.OpenRoot(g.dir)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	if info, err := root.Lstat(path); err != nil || !info.Mode().IsRegular() {
		return nil, fs.ErrNotExist
	}
	return root.Open(path)
}

// Delete removes a photograph's files.
func (g *Gallery) Delete(name string) error {
	g.writing.Lock()
	defer g.writing.Unlock()
	photos, err := g.scan()
	if err != nil {
		return err
	}
	if photos[name] == nil {
		return fs.ErrNotExist
	}
	root, err := os.OpenRoot(g.dir)
	if err != nil {
		return err
	}
	defer root.Close()
	defer g.changes.Add(1)
	_ = root.Remove(filepath.Join(thumbnails, name+".jpg")) // there may be none
	for _, entry := range photos[name] {
		err = errors.Join(err, root.Remove(entry.Name()))
	}
	return err
}
